#pragma once

#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

namespace nexttouch::posterior {

inline double Sum(std::span<const float> values) {
  return std::reduce(values.begin(), values.end(), 0.0);
}

// `count` indices, at even steps along the running sum of the weights. The first lies `phase` of a
// step in.
inline std::vector<std::uint32_t> Resample(std::span<const float> weights, std::size_t count,
                                           double phase = 0.5) {
  const double step = Sum(weights) / static_cast<double>(count);
  std::vector<std::uint32_t> picks(count);
  std::uint32_t index = 0;
  double sum = weights[0];
  for (std::size_t k = 0; k < count; ++k) {
    const double mark = (static_cast<double>(k) + phase) * step;
    while (sum <= mark && index + 1 < weights.size()) sum += weights[++index];
    picks[k] = index;
  }
  return picks;
}

}  // namespace nexttouch::posterior
