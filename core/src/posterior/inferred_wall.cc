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

#include "core/src/posterior/misses.h"
#include "core/src/sphere.h"

namespace nexttouch::posterior {
namespace {

constexpr int kCloudSize = 1280;  // Sites round each lead.
static_assert(kCloudSize % kMostLanes == 0);
constexpr float kCloudCoreMm = 5;  // Their density falls with the cube of the distance past this,
constexpr double kCloudReachMm = 110;  // and ends here.

constexpr float kWallRadiusMm = 45;  // R
constexpr float kLevelVarianceMm2 = 400;
constexpr float kTiltVariance = 0.8F;  // On each axis.
constexpr float kBumpHeightMm = 10;
constexpr float kBumpWidthMm = 28;
constexpr float kThicknessMm = 0.8F;   // How far a touch lies off the smooth wall.
constexpr float kFreedom = 4;          // Of the Student's t that stands in for f's Gaussian:
                                       // folds and veins make for heavy tails.
constexpr float kChamberSpanMm = 120;  // Wall gets rare this far from the middle.
constexpr double kSlopeStepMm = 5;     // Where the slope of f is pinned, off the wall.
constexpr double kLeastMissMm = 4;     // A smaller miss says more of the hand than the wall.
constexpr std::size_t kMostMissPins = 7;
constexpr std::size_t kMostPins = kMostReadings + 1 + kMostMissPins;

// Offsets with a density in proportion to CloudDensity.
std::vector<Point> MakeCloud() {
  const auto mass_within = [](double radius_mm) {
    const double u = radius_mm / kCloudCoreMm;
    return std::asinh(u) - u / std::sqrt(1 + u * u);
  };
  std::vector<Point> cloud = SpreadOverSphere(kCloudSize);
  double share = 0.5;
  for (Point& offset : cloud) {
    share = std::fmod(share + std::numbers::sqrt2, 1);
    double radius_mm = 0;
    for (int halvings = 1; halvings < 24; ++halvings) {
      const double farther_mm = radius_mm + std::ldexp(kCloudReachMm, -halvings);
      if (mass_within(farther_mm) < share * mass_within(kCloudReachMm)) radius_mm = farther_mm;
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

// What is known of f at one place.
struct Pin {
  Point place;
  double value_mm = 0;
  double error_mm = 0;
};

// f, given some pins.
class Wall {
 public:
  Wall(Point middle, std::span<const Pin> pins) : middle_(middle) {
    const auto size = static_cast<Eigen::Index>(pins.size());
    Eigen::MatrixXd covariance(size, size);
    Eigen::VectorXd residuals_mm(size);
    for (Eigen::Index i = 0; i < size; ++i) {
      places_.push_back(pins[i].place - middle);
      for (Eigen::Index j = 0; j <= i; ++j) covariance(i, j) = Covariance(places_[i], places_[j]);
      covariance(i, i) += pins[i].error_mm * pins[i].error_mm;
      residuals_mm[i] = pins[i].value_mm - Bowl(places_[i]);
    }
    const Eigen::LLT<Eigen::MatrixXd> factor(covariance);
    weights_ = factor.solve(residuals_mm);
    whitener_ = factor.matrixL().solve(Eigen::MatrixXd::Identity(size, size)).cast<float>();
  }

  [[nodiscard]] double Mean(Point place) const {
    double mean_mm = Bowl(place - middle_);
    for (Eigen::Index i = 0; i < weights_.size(); ++i) {
      mean_mm += weights_[i] * Covariance(place - middle_, places_[i]);
    }
    return mean_mm;
  }

  [[nodiscard]] Point Outwards(Point place) const {
    const auto rise = [&](Point step) { return Mean(place + step) - Mean(place - step); };
    return Direction({rise({0.1, 0, 0}), rise({0, 0.1, 0}), rise({0, 0, 0.1})});
  }

  // Wall area in each unit of volume, up to a constant.
  template <class L>
  [[nodiscard]] L Density(const LanePoint<L>& site) const {
    const LanePoint<L> place = site - middle_;
    L mean_mm = Bowl(place);
    L variance_mm2 = Covariance(place, place);
    std::array<L, kMostPins> covariances;
    for (Eigen::Index i = 0; i < weights_.size(); ++i) {
      covariances[i] = Covariance(place, LanePoint<L>::From(places_[i]));
      mean_mm += covariances[i] * weights_[i];
      L whitened = 0;
      for (Eigen::Index j = 0; j <= i; ++j) whitened += covariances[j] * whitener_(i, j);
      variance_mm2 -= Square(whitened);
    }
    variance_mm2 = Max(variance_mm2, 0) + kThicknessMm * kThicknessMm;
    const L tail = 1 + Square(mean_mm) / (kFreedom * variance_mm2);
    const L remoteness = 1 + Square(Dot(place, place) * (1 / (kChamberSpanMm * kChamberSpanMm)));
    return Exp(-(kFreedom + 1) / 2 * Log(tail)) / (Sqrt(variance_mm2) * remoteness);
  }

 private:
  Point middle_;
  std::vector<Point> places_;
  Eigen::VectorXd weights_;
  Eigen::Matrix<float, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor> whitener_;
};

Wall FitWall(std::span<const Reading> readings, const Misses& misses, Point lead) {
  Point middle;
  std::vector<Pin> pins;
  for (const Reading& reading : readings) {
    middle += reading.position / static_cast<double>(readings.size());
    pins.push_back({reading.position, 0, kThicknessMm});
  }
  const Wall rough(middle, pins);

  // Zeros alone are as well met by f = 0 everywhere, so pin its slope to 1 where it matters most.
  const auto from_lead = [&](const Pin& pin) { return SquaredDistance(pin.place, lead); };
  const Point foot = std::ranges::min_element(pins, {}, from_lead)->place;
  pins.push_back({foot + kSlopeStepMm * rough.Outwards(foot), kSlopeStepMm, 0.1 * kSlopeStepMm});

  // If the advice was followed, its distance from the wall is that to where the touch landed.
  for (const Miss& miss : misses.latest_first) {
    if (miss.gap_mm < kLeastMissMm || pins.size() > readings.size() + kMostMissPins) continue;
    pins.push_back({miss.advised, std::copysign(miss.gap_mm, rough.Mean(miss.advised)),
                    kSteeringMm + miss.gap_mm * (0.1 + misses.ignored_share)});
  }
  return {middle, pins};
}

}  // namespace

Sites InferWall(const Digest& digest, std::span<const Point> leads) {
  static const std::vector<Point> kCloud = MakeCloud();
  Sites sites;
  for (const Point lead : leads) {
    for (const Point offset : kCloud) sites.Add(lead + offset, 0);
  }
  const Misses misses = FindMisses(digest.sample);
  const Wall wall = FitWall(digest.readings, misses, leads.front());

  RunInLanes([&]<class L>() {
    for (std::size_t first = 0; first < sites.size(); first += L::kSize) {
      const LanePoint<L> site = sites.Load<L>(first);
      L density = wall.Density(site);
      for (const Miss& miss : misses.latest_first) {
        const double empty_mm = miss.gap_mm - kSteeringMm;
        density *= IfLess(SquaredDistance(site, miss.advised), empty_mm * empty_mm,
                          misses.ignored_share, 1);
      }
      L crowding = 0;
      for (const Point lead : leads) crowding += CloudDensity(SquaredDistance(site, lead));
      // No site is ruled out, whatever the touches.
      Max(density / crowding, 1e-12F).Store(&sites.prior[first]);
    }
  });
  return sites;
}

}  // namespace nexttouch::posterior
