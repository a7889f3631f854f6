#pragma once

#include "core/src/posterior/inference/focus_fit.h"

// What the paces say of the estimate.
namespace nexttouch::posterior {

// The match that pacing the best site of the wall would give. There must be a pace.
double BestMatch(const FocusFit& fit);

// Whether a trusted pace near the estimate matches about as well as a source on this wall does.
// That ties the spot to the arrhythmia's own ECG, which no time can.
bool MatchesWell(const FocusFit& fit);

// There must be a pace.
PaceSummary SummarisePaces(const FocusFit& fit);

}  // namespace nexttouch::posterior
