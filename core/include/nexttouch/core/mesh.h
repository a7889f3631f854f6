#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "nexttouch/core/point.h"

namespace nexttouch {

using Triangle = std::array<std::uint32_t, 3>;  // Vertex indices, from 0.

// A triangle mesh as a file or a client gives it, flaws and all.
struct Mesh {
  std::vector<Point> vertices_mm;
  std::vector<Triangle> triangles;
};

}  // namespace nexttouch
