#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "core/src/posterior/lanes.h"
#include "nexttouch/core/point.h"

namespace nexttouch::posterior {

// The places where the source may be, with or without anatomy. One array for each coordinate, so
// that they can be read in lanes.
struct Sites {
  std::vector<float> x, y, z;
  std::vector<float> prior;  // In proportion to the area of wall that the site stands for.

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
};

// For each reading, the length in mm of the path along the wall from its anchor to each site. Empty
// with no anatomy.
using WallPaths = std::vector<std::span<const float>>;

}  // namespace nexttouch::posterior
