#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>

#include "nexttouch/core/point.h"

namespace nexttouch::simulation {

// Seeded random numbers (SplitMix64). The standard distributions would give other numbers with
// each standard library, and a seed is meant to name one case everywhere.
class Random {
 public:
  // One seed gives unrelated numbers for each `stream`.
  explicit Random(std::uint64_t seed, std::uint64_t stream = 0) : state_(Mix(Mix(seed) + stream)) {}

  double Uniform(double least = 0, double most = 1) {
    state_ += 0x9E3779B97F4A7C15;
    return least + (most - least) * 0x1p-53 * static_cast<double>(Mix(state_) >> 11);
  }

  std::size_t Index(std::size_t count) {
    return static_cast<std::size_t>(Uniform(0, static_cast<double>(count)));
  }

  bool Chance(double probability) { return Uniform() < probability; }

  // Standard normal, by Box and Muller.
  double Normal() {
    const double radius = std::sqrt(-2 * std::log(1 - Uniform()));
    return radius * std::cos(Uniform(0, 2 * std::numbers::pi));
  }

  Point NormalPoint() { return {Normal(), Normal(), Normal()}; }

 private:
  static constexpr std::uint64_t Mix(std::uint64_t bits) {
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
    return bits ^ bits >> 31;
  }

  std::uint64_t state_;
};

}  // namespace nexttouch::simulation
