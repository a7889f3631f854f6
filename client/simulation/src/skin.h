#pragma once

#include <span>

#include "nexttouch/core/mesh.h"

namespace nexttouch::simulation {

// A closed, convex skin of about 2000 triangles that is drawn tight round one point or more. It
// webs over hollows and openings, and has a little room inside even if the points lie in a plane.
Mesh SkinRound(std::span<const Point> points);

}  // namespace nexttouch::simulation
