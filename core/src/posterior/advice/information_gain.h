#pragma once

#include <array>
#include <cstddef>
#include <span>

#include "core/src/posterior/inference/belief.h"

namespace nexttouch::posterior {

// The expected information gain of a touch. It imagines the readings that the belief expects at a
// probe, weighs the sources anew by each, and sees how far they then scatter.
class InformationGain {
 public:
  // The belief must outlive it.
  explicit InformationGain(const Belief& belief);

  // The log of the factor by which a reading is expected to shrink the sources'
  // variance. At least a little. Each explanation gives one forecast of it, with its noise.
  [[nodiscard]] double Of(std::span<const Forecast> readings) const;

 private:
  static constexpr std::size_t kOutcomes = 32;

  const Belief& belief_;
  Sites offsets_;  // Of each source from the estimate, with its weight.
  double log_variance_ = 0;
  std::array<std::size_t, kOutcomes> truths_{};  // The explanation that each outcome takes as true.
};

}  // namespace nexttouch::posterior
