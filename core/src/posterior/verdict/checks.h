#pragma once

#include <optional>

#include "core/src/posterior/verdict/circuit.h"
#include "core/src/posterior/verdict/verdict.h"

namespace nexttouch::posterior {

// A touch this near the estimate is at the spot.
inline constexpr double kAtSpotMm = 5;
// A brink of the shell this near the estimate is tried, this far past it.
inline constexpr double kBrinkMm = 9;

// From the estimate to the nearest trusted touch.
double NearestTouchMm(const FocusFit& fit);

// The touch that measures a change of reference or a move, while that is worth a beat.
std::optional<Check> CheckChanges(const Case& facts);

std::optional<Check> CheckSeam(const Case& facts, const Seam& seam);

// The first thing that the touches round the estimate have yet to show.
std::optional<Check> CheckFinding(const Case& facts, const std::optional<Seam>& seam);

// The chance that the trusted beats are those of the rarer of two rhythms. The belief takes each
// false beat on its own, so it does not ask this.
double RarerRhythmChance(const FocusFit& fit);

}  // namespace nexttouch::posterior
