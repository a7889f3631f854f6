#pragma once

#include <cstddef>
#include <vector>

#include "core/src/history.h"

namespace nexttouch::posterior {

// The fit costs the cube of this, whatever the length of the session.
inline constexpr std::size_t kMostReadings = 32;

// One touch, or the mean of several that lie close together and agree.
struct Reading {
  Point position;
  double lat_ms = 0;
  std::vector<TouchId> touches;
  Point anchor;  // Of its oldest touch. The mean shifts as touches join, and this stays put.
};

// A history, cut down to a bounded size.
struct Digest {
  std::vector<Observation> sample;  // Oldest first. All touches, unless there are hundreds.
  std::vector<Reading> readings;    // The sample, pooled; earliest first.
  std::vector<TouchId> outvoted;    // In the sample, but left out: their neighbours disagree.
};

// Pools touches only as far as it must, and finely near the early region.
Digest Summarise(const History& history);

}  // namespace nexttouch::posterior
