#pragma once

#include <span>

#include "core/src/posterior/inferred_wall.h"
#include "nexttouch/core/mesh.h"

namespace nexttouch::posterior {

// The part of the wall that lies near `places`, as a mesh of a few thousand vertices. Never empty.
Mesh OutlinePatch(const InferredWall& wall, std::span<const Point> places);

}  // namespace nexttouch::posterior
