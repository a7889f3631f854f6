#pragma once

#include <optional>

#include "core/src/posterior/touches/readings.h"

namespace nexttouch::posterior {

// A line of block, as an old incision or ablation leaves. The wave must go round it, so the wall
// behind it is late. Without this, a focus beside one takes more beats. The line is where this
// plane cuts the wall.
struct Block {
  Point on_line;
  Point behind;  // A unit vector.
};

// The likeliest place for one near `centre`, if several readings there are too late and keep to one
// side. This only proposes it: the model says whether it is there.
std::optional<Block> SuspectBlock(const Readings& readings, Point centre);

}  // namespace nexttouch::posterior
