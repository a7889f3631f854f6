#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/src/posterior/touches/sample.h"

// Touches that lie close together vote on each other. That takes out what is plainly false before
// the model has to. A grid or a finished map needs this: it has more false touches than readings.
namespace nexttouch::posterior {

using TouchList = std::vector<const SampledTouch*>;

enum class Outvoted : std::uint8_t { kNo, kAlone, kWithItsBeat };

// Whether both could be true, if they lay this far apart.
bool Agree(const SampledTouch& a, const SampledTouch& b, double gap_mm);

// For each touch.
std::vector<Outvoted> Vote(const TouchList& touches, std::size_t beat_count);

}  // namespace nexttouch::posterior
