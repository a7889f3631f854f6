#pragma once

#include "core/src/posterior/inference/focus_fit.h"
#include "core/src/posterior/verdict/check.h"
#include "core/src/posterior/verdict/surround.h"

namespace nexttouch::posterior {

// The probe with the best sum of what a touch there would teach and its chance of a hit, and which
// of those it is for. Going for the hit alone creeps: the likeliest spot is always just past the
// earliest touch.
Check ChooseNextTouch(const FocusFit& fit, const Surround& surround);

// The same for a pace. There must be one already.
Check ChooseNextPace(const FocusFit& fit, const Surround& surround);

}  // namespace nexttouch::posterior
