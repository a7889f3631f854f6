#pragma once

// A mapping system colours its surface by interpolating between a few readings. Taken one by one,
// thousands of vertices would claim a precision that those readings never had.

#include <cstddef>
#include <span>
#include <vector>

#include "nexttouch/core/touch.h"

namespace nexttouch::cli {

// The doubt that a point which was chosen adds to its time, as it may lie between readings.
inline constexpr double kInterpolatedSdMs = 3;

// The indices, in order, of the few points from which all the others can be interpolated again, to
// within the noise of a reading. They come to about as many as there were readings, or fewer.
std::vector<std::size_t> IndependentPoints(std::span<const Touch> points);

}  // namespace nexttouch::cli
