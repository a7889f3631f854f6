#pragma once

#include <cmath>
#include <numbers>
#include <utility>
#include <vector>

#include "nexttouch/core/point.h"

namespace nexttouch {

// Unit vectors spread evenly over the sphere, along a golden-angle spiral.
inline std::vector<Point> SpreadOverSphere(int count) {
  constexpr double kGoldenAngle = 2 * std::numbers::pi * (2 - std::numbers::phi);
  std::vector<Point> directions;
  for (int i = 0; i < count; ++i) {
    const double z = 1 - (2.0 * i + 1) / count;
    const double ring = std::sqrt(1 - z * z);
    directions.push_back({ring * std::cos(kGoldenAngle * i), ring * std::sin(kGoldenAngle * i), z});
  }
  return directions;
}

// Two unit vectors at right angles to each other and to the unit vector `normal`.
inline std::pair<Point, Point> PlaneAcross(Point normal) {
  const Point u =
      Direction(Cross(normal, std::abs(normal.x) < 0.8 ? Point{1, 0, 0} : Point{0, 1, 0}));
  return {u, Cross(normal, u)};
}

}  // namespace nexttouch
