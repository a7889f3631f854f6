#pragma once

#include <vector>

#include "core/src/posterior/numerics/sites.h"
#include "core/src/posterior/numerics/weighted_points.h"

namespace nexttouch::posterior {

// A few sites about `radius_mm` from `centre`, spread over the wall there. Each is weighted by the
// share of that wall that it stands for. Empty if there is no wall at that distance.
WeightedPoints RingRound(Point centre, double radius_mm, const Sites& sites);

}  // namespace nexttouch::posterior
