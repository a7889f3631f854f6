#include "core/src/posterior/wall/ring.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>

namespace nexttouch::posterior {
namespace {

constexpr std::size_t kPlaces = 9;
constexpr double kHalfWidth = 0.2;  // Of the radius.
// Of the mean site's wall. Most of an inferred cloud has less.
constexpr double kNegligible = 0.02;

struct Spot {
  Point position;
  double wall = 0;
  double gap_mm2 = 0;     // To its nearest place of the ring,
  std::size_t place = 0;  // which is this one.
};

// The sites lie in no order, so a branch here would be mispredicted all the time.
std::vector<std::uint32_t> SitesOnRing(Point centre, double radius_mm, const Sites& sites) {
  const double middle_mm2 = (1 + kHalfWidth * kHalfWidth) * radius_mm * radius_mm;
  const double half_width_mm2 = 2 * kHalfWidth * radius_mm * radius_mm;
  const std::vector<float> gaps_mm2 = sites.GapsMm2(centre);
  std::vector<std::uint32_t> picked(sites.size());
  std::size_t count = 0;
  for (std::uint32_t i = 0; i < picked.size(); ++i) {
    picked[count] = i;
    count += std::abs(gaps_mm2[i] - middle_mm2) <= half_width_mm2 ? 1 : 0;
  }
  picked.resize(count);
  return picked;
}

}  // namespace

WeightedPoints RingRound(Point centre, double radius_mm, const Sites& sites) {
  const std::vector<std::uint32_t> on_ring = SitesOnRing(centre, radius_mm, sites);
  double mean_wall = 0;
  for (const std::uint32_t i : on_ring) mean_wall += sites.weight[i] / on_ring.size();
  std::vector<Spot> spots;
  double all_wall = 0;
  for (const std::uint32_t i : on_ring) {
    if (sites.weight[i] <= kNegligible * mean_wall) continue;
    spots.push_back({sites.position(i), sites.weight[i], 4 * radius_mm * radius_mm});
    all_wall += sites.weight[i];
  }

  // Each place goes where the most wall lies farthest from those before.
  WeightedPoints ring;
  while (ring.size() < std::min(kPlaces, spots.size())) {
    const auto neglect = [](const Spot& spot) { return spot.wall * spot.gap_mm2; };
    const Point place = std::ranges::max_element(spots, {}, neglect)->position;
    for (Spot& spot : spots) {
      const double gap_mm2 = SquaredDistance(spot.position, place);
      if (gap_mm2 < spot.gap_mm2) spot = {spot.position, spot.wall, gap_mm2, ring.size()};
    }
    ring.push_back({place, 0});
  }
  for (const Spot& spot : spots) ring[spot.place].weight += spot.wall / all_wall;
  return ring;
}

}  // namespace nexttouch::posterior
