#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

#include "core/src/posterior/touches/readings.h"

namespace nexttouch::posterior {

// The fit costs the cube of the paces.
inline constexpr std::size_t kMostPaces = 40;

// Pace matches are fitted as the log of their mismatch, 1 - match, as their errors grow with it.
// This much is added first, so that noise does not rule where the match is all but perfect.
inline constexpr float kAddedMismatch = 0.05F;

inline double LogMismatch(double match) { return std::log(1 - match + kAddedMismatch); }
inline double MatchOf(double log_mismatch) { return 1 + kAddedMismatch - std::exp(log_mismatch); }

// A pace shows where the wall is, and whether advice could be followed, just as a touch does. So
// the stages that fit the wall take both as one sample of contacts. Of many paces, this adds those
// round the best match, the latest and a spread.
Sample WithPaces(Sample timed, const History& history);

// The two kinds of contact again. Each keeps its beat.
Sample TimedPart(Sample contacts);
// One reading for each pace, whose `lat_ms` is the log mismatch. They point into the contacts.
Readings PacedPart(const Sample& contacts);

}  // namespace nexttouch::posterior
