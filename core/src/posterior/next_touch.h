#pragma once

#include "core/src/posterior/belief.h"
#include "core/src/posterior/witnesses.h"

namespace nexttouch::posterior {

// The probe with the best sum of what a touch there would teach and its chance of a hit.
// Going for the hit alone creeps: the likeliest spot is always just past the earliest touch.
Point ChooseNextTouch(const Belief& belief, const Sample& sample, const Wall& wall,
                      const Witnesses& witnesses);

}  // namespace nexttouch::posterior
