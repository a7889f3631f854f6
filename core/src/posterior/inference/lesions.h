#pragma once

#include <span>
#include <vector>

#include "core/src/posterior/model/hypothesis.h"
#include "core/src/posterior/numerics/weighted_points.h"
#include "core/src/zones.h"

namespace nexttouch::posterior {

// A burn that failed, in the latest frame.
struct Burn {
  Point centre;
  double radius_mm = 0;
  double doubt_mm = 0;  // In its place, after a move.
};

std::vector<Burn> ListBurns(const History& history, std::span<const EarlierFrame> frames);

// The zones, and the burnt spots too: they give no time, and pacing does not capture them.
std::vector<NumberedZone> WithBurns(std::vector<NumberedZone> zones, std::span<const Burn> burns);

// The chance that a source at this place has survived them all, if a burn can reach it. Never 0.
double Survival(Point source, std::span<const Burn> burns);

// A few places that stand for a Gaussian round the source, in the wall and longest along the
// hypothesis's fibres. Their weights sum to 1.
WeightedPoints Blurred(Point source, double sd_mm, const Hypothesis& hypothesis);

// The one of these places that has the most weight within a lesion's reach.
Point DensestPlace(const WeightedPoints& places);

}  // namespace nexttouch::posterior
