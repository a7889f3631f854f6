#include "core/src/posterior/numerics/sites.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace nexttouch::posterior {

std::vector<float> Sites::GapsMm2(Point point) const {
  std::vector<float> gaps_mm2(size());
  RunInLanes([&]<class L>() {
    for (std::size_t first = 0; first < size(); first += L::kSize) {
      SquaredDistance(Load<L>(first), point).Store(&gaps_mm2[first]);
    }
  });
  return gaps_mm2;
}

std::uint32_t Sites::Nearest(Point point) const {
  std::pair<float, float> best{INFINITY, 0};
  RunInLanes([&]<class L>() {
    L least_mm2 = INFINITY;
    L nearest = 0;
    L index = L::Generate([](int lane) { return static_cast<float>(lane); });
    for (std::size_t first = 0; first < size(); first += L::kSize, index += L::kSize) {
      const L gap_mm2 = SquaredDistance(Load<L>(first), point);
      nearest = IfLess(gap_mm2, least_mm2, index, nearest);
      least_mm2 = Min(gap_mm2, least_mm2);
    }
    for (int l = 0; l < L::kSize; ++l) best = std::min(best, {least_mm2[l], nearest[l]});
  });
  return static_cast<std::uint32_t>(best.second);
}

std::vector<std::uint32_t> Sites::Nearest(const Sites& points) const {
  std::vector<std::uint32_t> nearest(points.size());
  RunInLanes([&]<class L>() {
    for (std::size_t first = 0; first < points.size(); first += L::kSize) {
      const LanePoint<L> point = points.Load<L>(first);
      L least_mm2 = INFINITY;
      L best = 0;
      for (std::size_t i = 0; i < size(); ++i) {
        const L gap_mm2 = SquaredDistance(point, LanePoint<L>{x[i], y[i], z[i]});
        best = IfLess(gap_mm2, least_mm2, static_cast<float>(i), best);
        least_mm2 = Min(gap_mm2, least_mm2);
      }
      for (int l = 0; l < L::kSize; ++l) nearest[first + l] = static_cast<std::uint32_t>(best[l]);
    }
  });
  return nearest;
}

}  // namespace nexttouch::posterior
