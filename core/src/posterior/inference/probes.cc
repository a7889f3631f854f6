#include "core/src/posterior/inference/probes.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <set>

#include "core/src/posterior/wall/ring.h"

namespace nexttouch::posterior {
namespace {

// Drawn from the sources; twice as many while those are widely spread.
constexpr std::size_t kSpreadProbes = 8;
// A match hardly falls within the inner ring, so paces get one more, where it falls fastest.
constexpr double kPaceRingMm = 10.5;

constexpr double kHitMm = 4.8;          // A lesion's radius, less the catheter's error.
constexpr double kHitPerSpread = 0.3;   // A hit's reach while the sources are spread widely.
constexpr double kCoveredMm = 5.3;      // A source this near a touch has all but been hit,
constexpr double kCoveredShare = 0.02;  // and keeps this much of its weight.
constexpr double kSeenMm = 4;           // A source this near an electrode lay beneath its catheter,
constexpr double kSeenShare = 0.4;      // and keeps this much of its weight for each such beat.

}  // namespace

Probes PlaceProbes(const WeightedPoints& sources, const Wall& wall,
                   std::span<const SampledTouch> touches) {
  const Point centre = Centre(sources);
  const WeightedPoints ring = RingRound(centre, kRingMm, wall.sites());
  const WeightedPoints outer_ring = RingRound(centre, kOuterRingMm, wall.sites());
  Probes probes{.places = {centre}, .ring_size = ring.size(), .outer_ring_size = outer_ring.size()};
  for (const WeightedPoint& place : ring) probes.places.push_back(place.position);
  for (const WeightedPoint& place : outer_ring) probes.places.push_back(place.position);
  const double spread_mm = RadiusHolding(sources, centre, 0.5);
  probes.places.push_back(Peak(NotYetHit(sources, touches), HitReachMm(spread_mm)));
  const std::size_t count = spread_mm > kHitMm ? 2 * kSpreadProbes : kSpreadProbes;
  for (const std::uint32_t i : Resample(sources, count))
    probes.places.push_back(sources[i].position);
  if (std::ranges::any_of(touches, &SampledTouch::paced)) {
    for (const WeightedPoint& place : RingRound(centre, kPaceRingMm, wall.sites())) {
      probes.places.push_back(place.position);
    }
  }
  return probes;
}

WeightedPoints NotYetHit(WeightedPoints sources, std::span<const SampledTouch> touches) {
  for (auto& [position, weight] : sources) {
    double kept = 1;
    for (const SampledTouch& touch : touches) {
      const double q = SquaredDistance(touch.position, position) * (1 / (kCoveredMm * kCoveredMm));
      if (q < 4) kept *= 1 - (1 - kCoveredShare) / (1 + q * q * q);
    }
    weight *= std::max(kept, 1e-6);
  }
  return sources;
}

WeightedPoints NotYetSeen(WeightedPoints sources, std::span<const SampledTouch> touches) {
  for (auto& [position, weight] : sources) {
    std::set<std::uint32_t> beats;
    for (const SampledTouch& touch : touches) {
      if (SquaredDistance(touch.position, position) < kSeenMm * kSeenMm) beats.insert(touch.beat);
    }
    weight *= std::pow(kSeenShare, beats.size());
  }
  return sources;
}

double HitReachMm(double spread_mm) { return std::max<double>(kHitMm, kHitPerSpread * spread_mm); }

}  // namespace nexttouch::posterior
