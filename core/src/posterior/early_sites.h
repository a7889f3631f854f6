#pragma once

#include <optional>

#include "core/src/posterior/belief.h"

namespace nexttouch::posterior {

// A second place, far from the estimate, that fires as early in the same beats, with later wall
// between the two. Both may then be exits of one wave from elsewhere. It takes a whole map to tell
// that from false readings, so in a search there is none.
std::optional<Point> FindSecondEarlySite(const Sample& sample, const Belief& belief);

}  // namespace nexttouch::posterior
