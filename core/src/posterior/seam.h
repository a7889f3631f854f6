#pragma once

#include <optional>

#include "core/src/posterior/sample.h"
#include "core/src/posterior/wall.h"

namespace nexttouch::posterior {

// Early meets late: a very late touch close beside an early one. A circuit has such a seam, where
// the wave catches up with its own tail. A false beat can feign one, but does not come again at the
// same place.
struct Jump {
  const SampledTouch* early = nullptr;
  const SampledTouch* late = nullptr;

  [[nodiscard]] double gap_ms() const { return late->lat_ms - early->lat_ms; }
  [[nodiscard]] double gap_mm() const { return Distance(late->position, early->position); }
  [[nodiscard]] Point middle() const { return (early->position + late->position) / 2; }
  [[nodiscard]] bool IsSteeperThan(double step_ms, double ms_per_mm) const {
    return gap_ms() > step_ms + ms_per_mm * gap_mm();
  }
};

// The jumps point into the touches.
struct Seam {
  std::optional<Jump> proven;  // One of several, on which different beats agree.
  std::optional<Point> test;   // Where a touch would settle one that lies near the estimate.
  bool repeated = false;       // More than one beat jumps across it.
  bool hinted = false;         // Some jump has not been refuted, be it only a line of block.
};

Seam FindSeam(const Sample& sample, const Wall& wall, Point estimate, bool proven_before);

}  // namespace nexttouch::posterior
