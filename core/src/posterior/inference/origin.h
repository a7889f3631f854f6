#pragma once

#include <optional>

#include "core/src/posterior/model/wave_model.h"

// Whether the earliest spot of the wall is the source, or only where its wave breaks through.
namespace nexttouch::posterior {

inline constexpr double kEarlyMs = 5;

// Of the wall that fires in the first kEarlyMs.
double EarlyWidthMm(const Hypothesis& hypothesis);

// Whether that is too wide for a source within reach.
bool IsBroad(const Hypothesis& hypothesis);

// How long before the ECG onset the explanation's source fires. None if no onset was given.
std::optional<double> EcgLeadMs(const Explanation& explanation, const Sample& sample);

// No wave has such a lead: the onset was marked against another reference, or another beat.
bool IsImpossibleLead(double lead_ms);

// For each origin, its chance given the shape of the early area, times the density of the ECG
// onset. Their sum weighs the hypothesis, so the onset counts once for the place and the origin.
struct OriginWeights {
  double on_wall = 0;
  double elsewhere = 0;
};
OriginWeights WeighOrigin(const Explanation& explanation, const Sample& sample);

}  // namespace nexttouch::posterior
