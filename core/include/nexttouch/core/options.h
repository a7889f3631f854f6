#pragma once

#include <cstdint>

namespace nexttouch {

enum class StrategyKind : std::uint8_t { kSimple, kCoupled, kPosterior };

// docs/figures.md holds the measurements behind the default speed and trim count.
struct Options {
  StrategyKind strategy = StrategyKind::kPosterior;
  double speed_mm_per_ms = 1.1;  // The paper's s. The posterior strategy learns its own.
  std::uint32_t window_size = 10;
  std::uint32_t trim_count = 1;  // The paper's h.
};

// Throws InvalidInput.
void Validate(const Options& options);

}  // namespace nexttouch
