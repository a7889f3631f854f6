#pragma once

#include <vector>

#include "core/src/posterior/inference/belief.h"

namespace nexttouch::posterior {

// What the search makes of one touch. All that comes after the fit reads this, and not the votes,
// the pools or the explanations behind it.
struct Trust {
  const SampledTouch* touch = nullptr;
  double lat_ms = 0;  // With what the fit has learned of its reference.
  // The chance that its time is false, and that its whole beat is. One false electrode says nothing
  // of its beat.
  double false_chance = 0;
  double false_beat_chance = 0;

  [[nodiscard]] bool IsTrusted() const { return false_chance <= 0.5; }
  [[nodiscard]] bool IsOfFalseBeat() const { return false_beat_chance > 0.5; }
};

// One row for each touch that was fitted or outvoted, in the sample's order.
std::vector<Trust> TabulateTrust(const Sample& sample, const Readings& readings,
                                 const Belief& belief);

// One row for each pace, whose `lat_ms` is the log mismatch. Paces that mislead are all false.
std::vector<Trust> TabulatePaceTrust(const Readings& paces, const Belief& belief);

}  // namespace nexttouch::posterior
