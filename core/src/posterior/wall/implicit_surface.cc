#include "core/src/posterior/wall/implicit_surface.h"

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "core/src/posterior/touches/paces.h"
#include "core/src/posterior/wall/surface_prior.h"
#include "core/src/sphere.h"

// surface_prior.h defines f. Each reading constrains it to 0, and a site's weight is the density of
// f = 0 there.

namespace nexttouch::posterior {
namespace {

constexpr int kCloudSize = 1280;  // Sites round each guess.
static_assert(kCloudSize % kMostLanes == 0);
constexpr float kCloudCoreMm = 5;  // Their density falls with the cube of the distance past this,
constexpr double kCloudReachMm = 110;  // and ends here.

constexpr float kThicknessMm = 0.6F;  // How far a touch lies off the smooth wall.
// f is taken as Student's t, not as Gaussian: folds and veins make for heavy tails.
constexpr float kFreedom = 3;
constexpr float kChamberSpanMm = 90;       // Wall gets rare this far from the middle.
constexpr double kChamberAreaMm2 = 26000;  // Of all the wall that a catheter may reach.
constexpr double kErrorPerDoubt = 0.35;  // From the 95% radius of a move to its part off the wall.
constexpr double kSlopeStepMm = 5;       // Where the slope of f is pinned, off the wall.
constexpr double kLeastMissMm = 4;       // A smaller miss says more of the hand than the wall.
constexpr std::size_t kMostMisses = 7;
constexpr std::size_t kMostConstraints = kMostReadings + kMostPaces + 1 + kMostMisses;

// The integral of CloudDensity over a ball, in units of 4 pi kCloudCoreMm^3.
double CloudMassWithin(double radius_mm) {
  const double u = radius_mm / kCloudCoreMm;
  return std::asinh(u) - u / std::sqrt(1 + u * u);
}

// Offsets with a density in proportion to CloudDensity.
std::vector<Point> MakeCloud() {
  const double mass = CloudMassWithin(kCloudReachMm);
  std::vector<Point> cloud = SpreadOverSphere(kCloudSize);
  double share = 0.5;
  for (Point& offset : cloud) {
    share = std::fmod(share + std::numbers::sqrt2, 1);
    double radius_mm = 0;
    for (int halvings = 1; halvings < 24; ++halvings) {
      const double farther_mm = radius_mm + std::ldexp(kCloudReachMm, -halvings);
      if (CloudMassWithin(farther_mm) < share * mass) radius_mm = farther_mm;
    }
    offset = radius_mm * offset;
  }
  return cloud;
}

template <class L>
L CloudDensity(const L& distance_mm2) {
  const L q = 1 / (1 + distance_mm2 * (1 / (kCloudCoreMm * kCloudCoreMm)));
  return q * Sqrt(q);
}

// Of f, at a place this far from the middle.
template <class L>
L DensityAtZero(const L& mean_mm, const L& variance_mm2, const L& distance_mm2) {
  const L width_mm2 = Max(variance_mm2, 0) + kThicknessMm * kThicknessMm;
  const L tail = 1 + Square(mean_mm) / (kFreedom * width_mm2);
  const L remoteness = 1 + Square(distance_mm2 * (1 / (kChamberSpanMm * kChamberSpanMm)));
  return 0.38F * Exp(-(kFreedom + 1) / 2 * Log(tail)) / (Sqrt(width_mm2) * remoteness);
}

// Whatever its shape, a wall has about pi r^2 of area within r of a point on it, until it runs out.
// f alone does not keep to that: it lingers near 0 round a line of touches. So this scales the
// sites of each layer round `centre` to the area that is due to it.
void ShareOutArea(Point centre, Sites& sites) {
  constexpr std::size_t kLayers = 12;  // Layer k lies from k^2 to (k + 1)^2 mm out.
  const std::vector<float> gaps_mm2 = sites.GapsMm2(centre);
  const auto layer = [&](std::size_t i) {
    return std::min(static_cast<std::size_t>(std::sqrt(std::sqrt(gaps_mm2[i]))), kLayers - 1);
  };
  const auto area_within_mm2 = [](std::size_t k) {
    return kChamberAreaMm2 *
           std::tanh(std::numbers::pi * static_cast<double>(k * k * k * k) / kChamberAreaMm2);
  };
  std::array<double, kLayers> scales{};
  for (std::size_t i = 0; i < sites.size(); ++i) scales[layer(i)] += sites.weight[i];
  for (std::size_t k = 0; k < kLayers; ++k) {
    scales[k] = (area_within_mm2(k + 1) - area_within_mm2(k)) / (scales[k] + 1e-20);
  }
  for (std::size_t i = 0; i < sites.size(); ++i) sites.weight[i] *= scales[layer(i)];
}

// What is known of f at one place.
struct Constraint {
  Point place;
  double value_mm = 0;
  double error_mm = 0;
};

}  // namespace

// f, given some constraints.
class ImplicitSurface::Field {
 public:
  Field(Point middle, std::span<const Constraint> constraints) : middle_(middle) {
    const auto size = static_cast<Eigen::Index>(constraints.size());
    Eigen::MatrixXd covariance(size, size);
    Eigen::VectorXd residuals_mm(size);
    for (Eigen::Index i = 0; i < size; ++i) {
      places_.push_back(constraints[i].place - middle);
      for (Eigen::Index j = 0; j <= i; ++j)
        covariance(i, j) = SurfaceCovariance(places_[i], places_[j]);
      covariance(i, i) += constraints[i].error_mm * constraints[i].error_mm;
      residuals_mm[i] = constraints[i].value_mm - SurfaceMean(places_[i]);
    }
    factor_.compute(covariance);
    weights_ = factor_.solve(residuals_mm);
    log_evidence_ =
        -weights_.dot(residuals_mm) / 2 - factor_.matrixLLT().diagonal().array().log().sum();
  }

  [[nodiscard]] double log_evidence() const { return log_evidence_; }

  [[nodiscard]] double Mean(Point place) const {
    double mean_mm = SurfaceMean(place - middle_);
    for (Eigen::Index i = 0; i < weights_.size(); ++i) {
      mean_mm += weights_[i] * SurfaceCovariance(place - middle_, places_[i]);
    }
    return mean_mm;
  }

  [[nodiscard]] Point Slope(Point place) const {
    const auto rise = [&](Point step) { return Mean(place + step) - Mean(place - step); };
    return {rise({0.5, 0, 0}), rise({0, 0.5, 0}), rise({0, 0, 0.5})};
  }

  // Multiplies each site's prior by the area of wall in each mm^3 there.
  void Weigh(Sites& sites) const {
    const Eigen::Index size = weights_.size();
    const Eigen::Matrix<float, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor> whitener =
        factor_.matrixL().solve(Eigen::MatrixXd::Identity(size, size)).cast<float>();
    RunInLanes([&]<class L>() {
      for (std::size_t first = 0; first < sites.size(); first += L::kSize) {
        const LanePoint<L> place = sites.Load<L>(first) - middle_;
        L mean_mm = SurfaceMean(place);
        L variance_mm2 = SurfaceCovariance(place, place);
        std::array<L, kMostConstraints> covariances;
        for (Eigen::Index i = 0; i < size; ++i) {
          covariances[i] = SurfaceCovariance(place, LanePoint<L>::From(places_[i]));
          mean_mm += covariances[i] * weights_[i];
          L whitened = 0;
          for (Eigen::Index j = 0; j <= i; ++j) whitened += covariances[j] * whitener(i, j);
          variance_mm2 -= Square(whitened);
        }
        (L::Load(&sites.weight[first]) * DensityAtZero(mean_mm, variance_mm2, Dot(place, place)))
            .Store(&sites.weight[first]);
      }
    });
  }

 private:
  Point middle_;
  std::vector<Point> places_;
  Eigen::LLT<Eigen::MatrixXd> factor_;
  Eigen::VectorXd weights_;
  double log_evidence_ = 0;
};

ImplicitSurface::ImplicitSurface(std::span<const Reading> on_wall, const Attempts& attempts,
                                 Point guess) {
  Point middle;
  std::vector<Constraint> constraints;
  for (const Reading& reading : on_wall) {
    middle += reading.position / static_cast<double>(on_wall.size());
    constraints.push_back({reading.position, 0, kThicknessMm});
  }
  const Field rough(middle, constraints);

  // Zeros alone are as well met by f = 0 everywhere, so pin its slope to 1 where it matters most.
  const auto from_guess = [&](const Constraint& constraint) {
    return SquaredDistance(constraint.place, guess);
  };
  foot_ = std::ranges::min_element(constraints, {}, from_guess)->place;
  constraints.push_back(
      {foot_ + kSlopeStepMm * Direction(rough.Slope(foot_)), kSlopeStepMm, 0.1 * kSlopeStepMm});

  // If the advice was followed, its distance from the wall is that to where the touch landed.
  for (const Attempt& miss : attempts.latest_first()) {
    if (miss.gap_mm < kLeastMissMm || constraints.size() > on_wall.size() + kMostMisses) continue;
    constraints.push_back({miss.advised, std::copysign(miss.gap_mm, rough.Mean(miss.advised)),
                           kSteeringMm + miss.gap_mm * (0.1 + attempts.ignored_share())});
  }

  // The touches themselves tell how far they stray from a smooth wall.
  for (const double scatter_mm : kSurfaceScattersMm) {
    for (std::size_t i = 0; i < on_wall.size(); ++i) {
      constraints[i].error_mm =
          std::hypot(scatter_mm, kErrorPerDoubt * on_wall[i].first().doubt_mm);
    }
    auto field = std::make_unique<Field>(middle, constraints);
    if (field_ && field->log_evidence() < field_->log_evidence()) break;
    field_ = std::move(field);
    scatter_mm_ = scatter_mm;
  }
}

ImplicitSurface::ImplicitSurface(ImplicitSurface&&) noexcept = default;
ImplicitSurface::~ImplicitSurface() = default;

Point ImplicitSurface::Outwards(Point place) const { return Direction(field_->Slope(place)); }

double ImplicitSurface::HeightMm(Point place) const { return field_->Mean(place); }

Sites ImplicitSurface::Cloud(std::span<const Point> guesses) const {
  static const std::vector<Point> kCloud = MakeCloud();
  Sites sites;
  for (const Point guess : guesses) {
    for (const Point offset : kCloud) sites.Add(guess + offset, 0);
  }
  // The volume that a site stands for is 1 over the density of all the clouds together.
  const auto centre_mm3 = static_cast<float>(4 * std::numbers::pi * std::pow(kCloudCoreMm, 3) *
                                             CloudMassWithin(kCloudReachMm) / kCloudSize);
  RunInLanes([&]<class L>() {
    for (std::size_t first = 0; first < sites.size(); first += L::kSize) {
      L crowding = 0;
      for (const Point guess : guesses) {
        crowding += CloudDensity(SquaredDistance(sites.Load<L>(first), guess));
      }
      (centre_mm3 / crowding).Store(&sites.weight[first]);
    }
  });
  field_->Weigh(sites);
  ShareOutArea(foot_, sites);
  return sites;
}

}  // namespace nexttouch::posterior
