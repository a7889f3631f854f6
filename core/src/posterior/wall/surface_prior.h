#pragma once

#include <array>

#include "core/src/posterior/numerics/lanes.h"

// The wall is taken as the zero set of a function f that is about the signed distance to it:
//
//   f(x) = |x - middle|^2 / (2 R) + level + tilt . (x - middle) + bumps(x).
//
// The first three terms make a sphere of radius about R with any centre, and the bumps are a
// Gaussian process. Places are measured from the middle, singly or in lanes.
namespace nexttouch::posterior {

// How far touches scatter about f = 0: from a still heart and a good contact, to breathing and
// floating electrodes.
inline constexpr std::array kSurfaceScattersMm{0.6, 1.1, 1.9, 3.0};

template <class Place>
auto SurfaceMean(const Place& place) {
  constexpr float kRadiusMm = 70;
  return Dot(place, place) * (0.5F / kRadiusMm);
}

template <class A, class B>
auto SurfaceCovariance(const A& a, const B& b) {
  constexpr float kLevelVarianceMm2 = 400;
  constexpr float kTiltVariance = 0.8F;  // On each axis.
  constexpr float kBumpHeightMm = 18;
  constexpr float kBumpWidthMm = 33;
  const auto q = 1 / (1 + SquaredDistance(a, b) * (0.5F / (kBumpWidthMm * kBumpWidthMm)));
  return kLevelVarianceMm2 + kTiltVariance * Dot(a, b) + kBumpHeightMm * kBumpHeightMm * q * q;
}

}  // namespace nexttouch::posterior
