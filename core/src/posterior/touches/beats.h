#pragma once

#include <span>

#include "core/src/posterior/touches/sample.h"

namespace nexttouch::posterior {

// Sets the beat and the age of each touch, the sizes of the beats, and the catheter. `all` is the
// whole session, of which the sample may hold only part of a request.
void SortIntoBeats(std::span<const Observation> all, Sample& sample);

}  // namespace nexttouch::posterior
