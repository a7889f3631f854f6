#pragma once

#include <optional>

#include "core/src/posterior/inference/belief.h"

// From the weighted sources to an estimate and its 95% radius. The corrections here are calibrated
// on simulations, and not derived.
namespace nexttouch::posterior {

// Puts the estimate on the wall at `centre`, and finds its radius.
void Place(Point centre, const Belief& belief, const Terms& terms, Whereabouts& out);

// The doubt in each drawn source, which the radius adds to their scatter.
double UnresolvedMm(const Belief& belief, const Wall& wall);

// The radius shrinks only so fast, and not below what the estimate has just moved.
double LeastRadiusMm(Point estimate, const Sample& contacts, std::optional<Point> estimate_before,
                     double radius_before_mm);

}  // namespace nexttouch::posterior
