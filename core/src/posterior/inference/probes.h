#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "core/src/posterior/numerics/weighted_points.h"
#include "core/src/posterior/wall/wall.h"

namespace nexttouch::posterior {

inline constexpr double kRingMm = 7;
inline constexpr double kOuterRingMm = 16;

// A few places at which each hypothesis is asked for a forecast. They serve to check it, and one
// of them becomes the next touch.
struct Probes {
  // The centre of the sources; two rings on the wall round it; the best chance of a hit; a spread
  // of the sources themselves; and with paces, a third ring.
  std::vector<Point> places;
  std::size_t ring_size = 0;
  std::size_t outer_ring_size = 0;

  static constexpr std::size_t kCentre = 0;
  static constexpr std::size_t kFirstOfRing = 1;
};

Probes PlaceProbes(const WeightedPoints& sources, const Wall& wall,
                   std::span<const SampledTouch> touches);

// The sources, each weighed down by the touches that have all but hit it already.
WeightedPoints NotYetHit(WeightedPoints sources, std::span<const SampledTouch> touches);

// The same for a catheter of many electrodes. One beat may be false, so a second is worth much.
WeightedPoints NotYetSeen(WeightedPoints sources, std::span<const SampledTouch> touches);

// How near a touch must come to the source to count as a hit, while the sources lie this far from
// their centre: a lesion's radius, or more while nothing is likely to come that close.
double HitReachMm(double spread_mm);

}  // namespace nexttouch::posterior
