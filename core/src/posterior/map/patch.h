#pragma once

#include <span>

#include "core/src/posterior/wall/implicit_surface.h"
#include "nexttouch/core/mesh.h"

namespace nexttouch::posterior {

// The part of the wall that lies near `places`, as a mesh of a few thousand vertices. Never empty.
Mesh OutlinePatch(const ImplicitSurface& wall, std::span<const Point> places);

}  // namespace nexttouch::posterior
