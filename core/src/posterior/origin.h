#pragma once

#include <optional>

#include "core/src/posterior/belief.h"

namespace nexttouch::posterior {

// Whether the earliest spot of the wall is the source, or only where its wave breaks through.
struct Origin {
  Finding finding;
  double broad_probability = 0;  // That the early area is too broad for a source within reach.
  double early_width_mm = 0;     // Of the wall that fires in the first kEarlyMs.
  // The lead on an ECG onset that was set aside, as no wave could have it.
  std::optional<double> impossible_lead_ms;
};

inline constexpr double kEarlyMs = 5;

// With a broad early area likelier than this, no source is in sight.
inline constexpr double kBroadDoubt = 0.2;

Origin WeighOrigin(const Belief& belief, const Sample& sample);

}  // namespace nexttouch::posterior
