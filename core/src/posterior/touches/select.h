#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "core/src/history.h"

// Picks from a session of any length, in one pass, and whatever the order of a request's rows.
namespace nexttouch::posterior {

using Observations = std::vector<const Observation*>;

// From 0 to 1, as if at random, but fixed by the touch's place.
inline double Hash(const Observation& touch) {
  std::uint64_t bits = 0;
  for (const double mm : {touch.position.x, touch.position.y, touch.position.z}) {
    bits = (bits ^ std::bit_cast<std::uint64_t>(mm)) * 0x9E3779B97F4A7C15;
    bits ^= bits >> 29;
  }
  return 0x1p-53 * static_cast<double>((bits * 0xBF58476D1CE4E5B9) >> 11);
}

// The `count` touches with the least `key(touch)`, least first. Their hashes break ties.
template <class Key>
Observations Least(std::span<const Observation* const> among, std::size_t count, const Key& key) {
  using Entry = std::pair<std::pair<double, double>, const Observation*>;
  std::vector<Entry> heap;
  for (const Observation* touch : among) {
    const double value = key(*touch);
    if (heap.size() == count && value > heap.front().first.first) continue;
    heap.push_back({{value, Hash(*touch)}, touch});
    std::ranges::push_heap(heap);
    if (heap.size() <= count) continue;
    std::ranges::pop_heap(heap);
    heap.pop_back();
  }
  std::ranges::sort_heap(heap);
  Observations least;
  least.reserve(heap.size());
  for (const Entry& entry : heap) least.push_back(entry.second);
  return least;
}

inline Observations Nearest(std::span<const Observation* const> among, Point centre,
                            std::size_t count) {
  return Least(among, count,
               [&](const Observation& o) { return SquaredDistance(o.position, centre); });
}

// Reorders the values.
inline double Median(std::span<double> values) {
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, middle);
  return *middle;
}

}  // namespace nexttouch::posterior
