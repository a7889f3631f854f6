#include "core/src/posterior/ring.h"

#include <algorithm>
#include <cstddef>

namespace nexttouch::posterior {
namespace {

constexpr std::size_t kPlaces = 9;
constexpr double kHalfWidth = 0.2;  // Of the radius.

struct Spot {
  Point position;
  double wall = 0;
  double gap_mm2 = 0;     // To its nearest place of the ring,
  std::size_t place = 0;  // which is this one.
};

}  // namespace

Scatter RingRound(Point centre, double radius_mm, const Sites& sites) {
  const double inner_mm = (1 - kHalfWidth) * radius_mm;
  const double outer_mm = (1 + kHalfWidth) * radius_mm;
  std::vector<Spot> spots;
  double all_wall = 0;
  for (std::size_t i = 0; i < sites.size(); ++i) {
    const double distance_mm2 = SquaredDistance(sites.position(i), centre);
    if (distance_mm2 < inner_mm * inner_mm || distance_mm2 > outer_mm * outer_mm) continue;
    if (sites.prior[i] == 0) continue;
    spots.push_back({sites.position(i), sites.prior[i], 4 * radius_mm * radius_mm});
    all_wall += sites.prior[i];
  }

  // Each place goes where the most wall lies farthest from those before.
  Scatter ring;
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
