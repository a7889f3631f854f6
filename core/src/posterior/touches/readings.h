#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "core/src/posterior/touches/sample.h"
#include "core/src/posterior/touches/vote.h"

namespace nexttouch::posterior {

// The fit costs the cube of the readings, whatever the length of the session.
inline constexpr std::size_t kMostReadings = 56;

// One touch, or the mean of several that lie close together and agree.
struct Reading {
  Point position;
  double lat_ms = 0;
  TouchList touches;  // All of one age, reference and frame.
  // The recent beat of several electrodes that it comes from, counted from 0.
  std::optional<std::uint32_t> group;
  std::uint32_t beats = 1;      // That its touches come from.
  double blur_mm2 = 0;          // Their mean squared distance from `position`.
  double turns = 0;             // Their mean.
  double own_variance_ms2 = 0;  // Of `lat_ms`, beyond the noise that all readings have.
  double suspicion = 1;         // Multiplies the odds that its beat is false.

  [[nodiscard]] const SampledTouch& first() const { return *touches.front(); }
};

// What the model is fitted to. It points into the sample.
struct Readings {
  std::vector<Reading> list;  // Those of a group are side by side.
  std::size_t groups = 0;
  // Left out by the vote: on their own, and with their whole beat.
  TouchList outvoted_alone;
  TouchList outvoted_with_beat;
  std::size_t outvoted_beats = 0;
};

// Pools touches only as far as it must, and most finely in the sample's early region.
Readings Pool(const TouchList& touches, const Sample& sample);

}  // namespace nexttouch::posterior
