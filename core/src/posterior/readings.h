#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <set>
#include <span>
#include <vector>

#include "core/src/posterior/sample.h"

namespace nexttouch::posterior {

// The fit costs the cube of the readings, whatever the length of the session.
inline constexpr std::size_t kTipReadings = 36;
inline constexpr std::size_t kMostReadings = 56;  // For a catheter of many electrodes, or a map.

// Up to this many beats of several electrodes are kept apart, each to be doubted as a whole. More
// than that are pooled like single touches, and outvote each other.
inline constexpr std::size_t kMostGroups = 12;

// One touch, or the mean of several that lie close together and agree.
struct Reading {
  Point position;
  double lat_ms = 0;
  std::vector<const SampledTouch*> touches;
  Point anchor;  // Of its oldest touch. The mean shifts as touches join, and this stays put.

  std::optional<std::uint32_t> group;  // The beat that it shares with other readings, from 0.
  std::uint32_t beats = 1;             // That its touches come from.
  double blur_mm2 = 0;                 // Their mean squared distance from `position`.
  double turns = 0;                    // Their mean.
  double own_variance_ms2 = 0;         // Of `lat_ms`, beyond the noise that all readings have.
  double suspicion = 1;                // Multiplies the odds that its beat is false.
};

// What the model is fitted to. It points into the sample.
struct Readings {
  std::vector<Reading> list;  // Those of a group are side by side.
  std::size_t groups = 0;
  std::vector<const SampledTouch*> outvoted;  // Left out, as their neighbours disagree.
  std::set<std::uint32_t> outvoted_beats;     // Those that were left out whole.
};

// How the readings are spent.
struct Pooling {
  std::size_t most_readings = kTipReadings;
  // Nearly all go to the early region, and far touches are thinned. This suits a whole map, where
  // only the touches near the source can tell any more of it.
  bool close_up = false;
};

// Pools touches only as far as it must, and most finely near `centre`.
Readings Pool(std::vector<const SampledTouch*> touches, Point centre, Pooling pooling);

// Whether the mapping system says that the electrode hardly touched the wall.
bool HasPoorContact(const Touch& touch);

// Whether it says that the beat's ECG is unlike the rhythm's.
bool HasPoorMatch(const Touch& touch);

// An electrode off the wall picks up a blurred signal, whose time scatters by this much more.
inline constexpr double kFloatingMs = 8;

}  // namespace nexttouch::posterior
