#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "core/src/history.h"
#include "core/src/posterior/cycle.h"

namespace nexttouch::posterior {

// A touch that the search looks at. Its LAT is unwrapped.
struct SampledTouch : Observation {
  std::uint32_t beat = 0;  // Counts from 0 within the sample.
  double turns = 0;        // The cycles that were added to its LAT.

  // How far from the place the catheter was sent for it. Infinite if it followed no advice.
  [[nodiscard]] double AdviceGapMm(Point place) const {
    return advised ? Distance(*advised, place) : INFINITY;
  }
};

// What the latest beats show of the catheter.
struct Catheter {
  std::uint32_t electrodes = 1;
  double radius_mm = 0;  // How far they reach from their middle.
};

// A history, cut down to a bounded size.
struct Sample {
  std::vector<SampledTouch> touches;  // Oldest first. All that stand, unless there are hundreds.
  std::vector<std::uint32_t> beat_sizes;
  std::vector<TouchId> mismatched;  // Left out, as their ECG shows another rhythm.
  Point early_centre;               // The middle of the early region, roughly.
  Timeline timeline;
  std::optional<double> ecg_onset_lat_ms;
  Catheter catheter;
  // The session is a map of the chamber and no longer a search, so no touch can be asked for.
  bool whole_map = false;
};

// Of a long session it takes the touches nearest to the early region, the earliest, the latest,
// and a spread.
Sample TakeSample(const History& history);

}  // namespace nexttouch::posterior
