// The wall is taken as the zero set of a function f that is about the signed distance to it:
//
//   f(x) = |x - middle|^2 / (2 R) + level + tilt . (x - middle) + bumps(x).
//
// The first three terms make a sphere of radius about R with any centre, and the bumps are a
// Gaussian process. Each touch pins f to 0. A site's weight is the density of f = 0 there.

#include "core/src/posterior/inferred_wall.h"

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "core/src/sphere.h"

namespace nexttouch::posterior {
namespace {

constexpr int kCloudSize = 1280;  // Sites round each lead.
static_assert(kCloudSize % kMostLanes == 0);
constexpr float kCloudCoreMm = 5;  // Their density falls with the cube of the distance past this,
constexpr double kCloudReachMm = 110;  // and ends here.

constexpr float kWallRadiusMm = 70;  // R
constexpr float kLevelVarianceMm2 = 400;
constexpr float kTiltVariance = 0.8F;  // On each axis.
constexpr float kBumpHeightMm = 18;
constexpr float kBumpWidthMm = 33;
constexpr float kThicknessMm = 0.6F;  // How far a touch lies off the smooth wall.
// f is taken as Student's t, not as Gaussian: folds and veins make for heavy tails.
constexpr float kFreedom = 3;
constexpr float kChamberSpanMm = 90;       // Wall gets rare this far from the middle.
constexpr double kChamberAreaMm2 = 26000;  // Of all the wall that a catheter may reach.
// From a still heart and a good contact, to breathing and floating electrodes.
constexpr std::array kStraysMm{0.6, 1.1, 1.9, 3.0};
constexpr double kSlopeStepMm = 5;  // Where the slope of f is pinned, off the wall.
constexpr double kLeastMissMm = 4;  // A smaller miss says more of the hand than the wall.
constexpr std::size_t kMostMissPins = 7;
constexpr std::size_t kMostPins = InferredWall::kMostPlaces + 1 + kMostMissPins;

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

// Of f at two places, measured from the middle.
template <class A, class B>
auto Covariance(const A& a, const B& b) {
  const auto q = 1 / (1 + SquaredDistance(a, b) * (0.5F / (kBumpWidthMm * kBumpWidthMm)));
  return kLevelVarianceMm2 + kTiltVariance * Dot(a, b) + kBumpHeightMm * kBumpHeightMm * q * q;
}

template <class A>
auto Bowl(const A& a) {
  return Dot(a, a) * (0.5F / kWallRadiusMm);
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
  for (std::size_t i = 0; i < sites.size(); ++i) scales[layer(i)] += sites.prior[i];
  for (std::size_t k = 0; k < kLayers; ++k) {
    scales[k] = (area_within_mm2(k + 1) - area_within_mm2(k)) / (scales[k] + 1e-20);
  }
  for (std::size_t i = 0; i < sites.size(); ++i) sites.prior[i] *= scales[layer(i)];
}

// What is known of f at one place.
struct Pin {
  Point place;
  double value_mm = 0;
  double error_mm = 0;
};

}  // namespace

// f, given some pins.
class InferredWall::Field {
 public:
  Field(Point middle, std::span<const Pin> pins) : middle_(middle) {
    const auto size = static_cast<Eigen::Index>(pins.size());
    Eigen::MatrixXd covariance(size, size);
    Eigen::VectorXd residuals_mm(size);
    for (Eigen::Index i = 0; i < size; ++i) {
      places_.push_back(pins[i].place - middle);
      for (Eigen::Index j = 0; j <= i; ++j) covariance(i, j) = Covariance(places_[i], places_[j]);
      covariance(i, i) += pins[i].error_mm * pins[i].error_mm;
      residuals_mm[i] = pins[i].value_mm - Bowl(places_[i]);
    }
    factor_.compute(covariance);
    weights_ = factor_.solve(residuals_mm);
    log_evidence_ =
        -weights_.dot(residuals_mm) / 2 - factor_.matrixLLT().diagonal().array().log().sum();
  }

  [[nodiscard]] double log_evidence() const { return log_evidence_; }

  [[nodiscard]] double Mean(Point place) const {
    double mean_mm = Bowl(place - middle_);
    for (Eigen::Index i = 0; i < weights_.size(); ++i) {
      mean_mm += weights_[i] * Covariance(place - middle_, places_[i]);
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
        L mean_mm = Bowl(place);
        L variance_mm2 = Covariance(place, place);
        std::array<L, kMostPins> covariances;
        for (Eigen::Index i = 0; i < size; ++i) {
          covariances[i] = Covariance(place, LanePoint<L>::From(places_[i]));
          mean_mm += covariances[i] * weights_[i];
          L whitened = 0;
          for (Eigen::Index j = 0; j <= i; ++j) whitened += covariances[j] * whitener(i, j);
          variance_mm2 -= Square(whitened);
        }
        (L::Load(&sites.prior[first]) * DensityAtZero(mean_mm, variance_mm2, Dot(place, place)))
            .Store(&sites.prior[first]);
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

InferredWall::InferredWall(std::span<const Point> on_wall, const Misses& misses, Point lead) {
  Point middle;
  std::vector<Pin> pins;
  for (const Point place : on_wall) {
    middle += place / static_cast<double>(on_wall.size());
    pins.push_back({place, 0, kThicknessMm});
  }
  const Field rough(middle, pins);

  // Zeros alone are as well met by f = 0 everywhere, so pin its slope to 1 where it matters most.
  const auto from_lead = [&](const Pin& pin) { return SquaredDistance(pin.place, lead); };
  foot_ = std::ranges::min_element(pins, {}, from_lead)->place;
  pins.push_back(
      {foot_ + kSlopeStepMm * Direction(rough.Slope(foot_)), kSlopeStepMm, 0.1 * kSlopeStepMm});

  // If the advice was followed, its distance from the wall is that to where the touch landed.
  for (const Miss& miss : misses.latest_first) {
    if (miss.gap_mm < kLeastMissMm || pins.size() > on_wall.size() + kMostMissPins) continue;
    pins.push_back({miss.advised, std::copysign(miss.gap_mm, rough.Mean(miss.advised)),
                    kSteeringMm + miss.gap_mm * (0.1 + misses.ignored_share)});
  }

  // The touches themselves tell how far they stray from a smooth wall.
  for (const double stray_mm : kStraysMm) {
    for (Pin& pin : std::span(pins).first(on_wall.size())) pin.error_mm = stray_mm;
    auto field = std::make_unique<Field>(middle, pins);
    if (field_ && field->log_evidence() < field_->log_evidence()) break;
    field_ = std::move(field);
    stray_mm_ = stray_mm;
  }
}

InferredWall::InferredWall(InferredWall&&) noexcept = default;
InferredWall::~InferredWall() = default;

Point InferredWall::Outwards(Point place) const { return Direction(field_->Slope(place)); }

double InferredWall::HeightMm(Point place) const { return field_->Mean(place); }

Sites InferredWall::Cloud(std::span<const Point> leads) const {
  static const std::vector<Point> kCloud = MakeCloud();
  Sites sites;
  for (const Point lead : leads) {
    for (const Point offset : kCloud) sites.Add(lead + offset, 0);
  }
  // The volume that a site stands for is 1 over the density of all the clouds together.
  const auto centre_mm3 = static_cast<float>(4 * std::numbers::pi * std::pow(kCloudCoreMm, 3) *
                                             CloudMassWithin(kCloudReachMm) / kCloudSize);
  RunInLanes([&]<class L>() {
    for (std::size_t first = 0; first < sites.size(); first += L::kSize) {
      L crowding = 0;
      for (const Point lead : leads) {
        crowding += CloudDensity(SquaredDistance(sites.Load<L>(first), lead));
      }
      (centre_mm3 / crowding).Store(&sites.prior[first]);
    }
  });
  field_->Weigh(sites);
  ShareOutArea(foot_, sites);
  return sites;
}

}  // namespace nexttouch::posterior
