#pragma once

#include <cstdint>
#include <optional>

namespace nexttouch {

enum class StrategyKind : std::uint8_t { kSimple, kCoupled, kPosterior };

// docs/figures.md holds the measurements behind the default speed and trim count.
struct Options {
  StrategyKind strategy = StrategyKind::kPosterior;
  double speed_mm_per_ms = 1.1;  // The paper's s. The posterior strategy learns its own.
  std::uint32_t window_size = 10;
  std::uint32_t trim_count = 1;  // The paper's h.

  // Only the posterior strategy reads these. An update may change them.
  std::optional<double> ecg_onset_lat_ms{};  // When the QRS or P wave starts on the surface ECG.
  std::optional<double> cycle_length_ms{};   // LATs are known only up to whole cycles.
};

// Throws InvalidInput.
void Validate(const Options& options);

}  // namespace nexttouch
