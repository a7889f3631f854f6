#pragma once

#include <span>
#include <vector>

#include "core/src/history.h"

namespace nexttouch::posterior {

// Early meets late: a late touch close beside an early one, as where a re-entrant wave catches up
// with its own tail.
struct Jump {
  const Observation* early = nullptr;
  const Observation* late = nullptr;

  [[nodiscard]] double gap_ms() const { return late->lat_ms - early->lat_ms; }
  [[nodiscard]] double gap_mm() const { return Distance(late->position, early->position); }
};

// A touch is in one jump at most, so one false reading makes one at most. A touch that two close
// neighbours contradict, and none bears out, is in none. The jumps point into `touches`.
std::vector<Jump> FindJumps(std::span<const Observation> touches);

}  // namespace nexttouch::posterior
