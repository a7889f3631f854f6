#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "core/src/posterior/numerics/lanes.h"
#include "nexttouch/core/point.h"

namespace nexttouch::posterior {

// Weighted places, with one array for each coordinate, so that they can be read in lanes.
struct Sites {
  std::vector<float> x, y, z;
  std::vector<float> weight;

  [[nodiscard]] std::size_t size() const { return weight.size(); }
  [[nodiscard]] Point position(std::size_t i) const { return {x[i], y[i], z[i]}; }

  void Add(Point position, double its_weight) {
    x.push_back(static_cast<float>(position.x));
    y.push_back(static_cast<float>(position.y));
    z.push_back(static_cast<float>(position.z));
    weight.push_back(static_cast<float>(its_weight));
  }

  void Set(std::size_t i, Point position) {
    x[i] = static_cast<float>(position.x);
    y[i] = static_cast<float>(position.y);
    z[i] = static_cast<float>(position.z);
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
  [[nodiscard]] std::vector<float> GapsMm2(Point point) const;
  // The first of the sites that lie nearest to the point.
  [[nodiscard]] std::uint32_t Nearest(Point point) const;
  // The same for many points, which is quicker with one of them in each lane.
  [[nodiscard]] std::vector<std::uint32_t> Nearest(const Sites& points) const;
};

}  // namespace nexttouch::posterior
