#pragma once

#include <optional>

#include "core/src/posterior/inference/focus_fit.h"

namespace nexttouch::posterior {

// A second place, far from the estimate, that fires as early in the same beats, with later wall
// between the two. Both may then be exits of one wave from elsewhere. Only touches that the
// operator chose count, as a search goes back to whatever read early, true or not.
std::optional<Point> FindSecondEarlySite(const FocusFit& fit, const Attempts& attempts);

}  // namespace nexttouch::posterior
