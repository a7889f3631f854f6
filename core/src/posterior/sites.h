#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "core/src/posterior/lanes.h"
#include "nexttouch/core/point.h"

namespace nexttouch::posterior {

// The places where the source may be, with or without anatomy. One array for each coordinate, so
// that they can be read in lanes.
struct Sites {
  std::vector<float> x, y, z;
  std::vector<float> prior;  // The area of wall that the site is expected to stand for, in mm^2.

  [[nodiscard]] std::size_t size() const { return prior.size(); }
  [[nodiscard]] Point position(std::size_t i) const { return {x[i], y[i], z[i]}; }

  void Add(Point position, double weight) {
    x.push_back(static_cast<float>(position.x));
    y.push_back(static_cast<float>(position.y));
    z.push_back(static_cast<float>(position.z));
    prior.push_back(static_cast<float>(weight));
  }

  // Fills up the last lanes with copies of the first site that weigh nothing.
  void Pad() {
    while (size() < PadToLanes(size())) Add(position(0), 0);
  }

  // The sites from `first` on, one in each lane.
  template <class L>
  [[nodiscard]] LanePoint<L> Load(std::size_t first) const {
    return {L::Load(&x[first]), L::Load(&y[first]), L::Load(&z[first])};
  }

  // The squared distance from the point to each site.
  [[nodiscard]] std::vector<float> GapsMm2(Point point) const {
    std::vector<float> gaps_mm2(size());
    RunInLanes([&]<class L>() {
      for (std::size_t first = 0; first < size(); first += L::kSize) {
        SquaredDistance(Load<L>(first), point).Store(&gaps_mm2[first]);
      }
    });
    return gaps_mm2;
  }

  // The first of the sites that lie nearest to the point.
  [[nodiscard]] std::uint32_t Nearest(Point point) const {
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

  // The same for many points, which is quicker with one of them in each lane.
  [[nodiscard]] std::vector<std::uint32_t> Nearest(const Sites& points) const {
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
};

// For each of some places, the length in mm of the path along the shell to each of its sites. Empty
// with no anatomy, and for a place that lies off the shell.
using WallPaths = std::vector<std::span<const float>>;

}  // namespace nexttouch::posterior
