#pragma once

#include "nexttouch/core/mesh.h"

namespace nexttouch::simulation {

// An octahedron whose triangles are split in four so many times. They are wound outwards.
Mesh UnitSphere(int subdivisions);

}  // namespace nexttouch::simulation
