#include "core/src/posterior/numerics/weighted_points.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>

#include "core/src/posterior/numerics/resample.h"

namespace nexttouch::posterior {
namespace {

constexpr int kCentreRounds = 3;
constexpr int kPeakRounds = 2;
constexpr std::size_t kPeakStarts = 48;

// 1 at the place, a half at `reach_mm`, and falling with the fourth power beyond.
double Nearness(Point point, Point place, double reach_mm) {
  const double q = SquaredDistance(point, place) * (1 / (reach_mm * reach_mm));
  return 1 / (1 + q * q);
}

// One step of mean shift.
Point MeanNear(std::span<const WeightedPoint> points, Point place, double reach_mm) {
  Point sum;
  double total = 0;
  for (const auto& [position, weight] : points) {
    const double share = weight * Nearness(position, place, reach_mm);
    sum += share * position;
    total += share;
  }
  return sum / total;
}

}  // namespace

double RadiusHolding(std::span<const WeightedPoint> points, Point centre, double share) {
  std::vector<std::pair<double, double>> rings;  // Squared radius and weight.
  rings.reserve(points.size());
  double outside = 0;
  for (const auto& [position, weight] : points) {
    rings.emplace_back(SquaredDistance(position, centre), weight);
    outside += (1 - share) * weight;
  }
  std::ranges::sort(rings);
  while (rings.size() > 1 && rings.back().second < outside) {
    outside -= rings.back().second;
    rings.pop_back();
  }
  return std::sqrt(rings.back().first);
}

double RadiusHoldingAbout(std::span<const WeightedPoint> points, Point centre, double share) {
  constexpr std::array kOutside{0.35, 0.65, 1.0, 1.4, 2.0};  // In multiples of 1 - share.
  double product = 1;
  for (const double times : kOutside)
    product *= RadiusHolding(points, centre, 1 - times * (1 - share));
  return std::pow(product, 1.0 / kOutside.size());
}

std::vector<std::uint32_t> Resample(std::span<const WeightedPoint> points, std::size_t count) {
  std::vector<float> weights;
  weights.reserve(points.size());
  for (const WeightedPoint& point : points) weights.push_back(static_cast<float>(point.weight));
  return Resample(weights, count);
}

Point Centre(std::span<const WeightedPoint> points) {
  Point centre = MeanNear(points, points.front().position, INFINITY);
  for (int round = 0; round < kCentreRounds; ++round) {
    centre = MeanNear(points, centre, 1.5 * RadiusHolding(points, centre, 0.5) + 1);
  }
  return centre;
}

double WeightNear(std::span<const WeightedPoint> points, Point place, double reach_mm) {
  double total = 0;
  for (const auto& [position, weight] : points) {
    total += weight * Nearness(position, place, reach_mm);
  }
  return total;
}

Point Peak(std::span<const WeightedPoint> points, double reach_mm) {
  Point peak;
  double most = -1;
  for (const std::uint32_t i : Resample(points, kPeakStarts)) {
    const double weight = WeightNear(points, points[i].position, reach_mm);
    if (weight > most) {
      most = weight;
      peak = points[i].position;
    }
  }
  for (int round = 0; round < kPeakRounds; ++round) peak = MeanNear(points, peak, reach_mm);
  return peak;
}

}  // namespace nexttouch::posterior
