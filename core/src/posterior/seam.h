#pragma once

#include <optional>
#include <span>

#include "core/src/posterior/sample.h"

namespace nexttouch::posterior {

// Early meets late: a very late touch close beside an early one. A circuit has such a seam, where
// the wave catches up with its own tail. A false beat can feign one, but does not come again at the
// same place.
struct Jump {
  const SampledTouch* early = nullptr;
  const SampledTouch* late = nullptr;

  [[nodiscard]] double gap_ms() const { return late->lat_ms - early->lat_ms; }
  [[nodiscard]] double gap_mm() const { return Distance(late->position, early->position); }
};

// The jumps point into the touches.
struct Seam {
  std::optional<Jump> proven;   // One of several, on which different beats agree.
  std::optional<Jump> suspect;  // Near the estimate, and neither borne out nor refuted yet.
  Point test;                   // Where a touch would settle that.
  bool hinted = false;          // Some jump, anywhere, has not been refuted.
};

Seam FindSeam(std::span<const SampledTouch> touches, Point estimate, bool proven_before);

}  // namespace nexttouch::posterior
