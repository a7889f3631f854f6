#pragma once

#include <span>

#include "core/src/posterior/readings.h"
#include "core/src/posterior/sites.h"

namespace nexttouch::posterior {

// With no anatomy: a cloud of sites, densest round `leads`, each weighted by how likely it is to
// lie on the wall that the touches outline.
Sites InferWall(const Digest& digest, std::span<const Point> leads);

}  // namespace nexttouch::posterior
