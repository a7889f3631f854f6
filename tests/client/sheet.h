#pragma once

#include <cstdint>

#include "nexttouch/core/mesh.h"

namespace nexttouch::simulation {

// A flat square of `side` by `side` vertices, 1 mm apart about the origin. It faces +z.
inline Mesh SquareSheet(std::uint32_t side) {
  const double half_mm = (side - 1) / 2.0;
  Mesh sheet;
  for (std::uint32_t x = 0; x < side; ++x) {
    for (std::uint32_t y = 0; y < side; ++y) {
      sheet.vertices_mm.push_back({x - half_mm, y - half_mm, 0});
      if (x + 1 == side || y + 1 == side) continue;
      const std::uint32_t a = x * side + y;
      sheet.triangles.push_back({a, a + side, a + 1});
      sheet.triangles.push_back({a + 1, a + side, a + side + 1});
    }
  }
  return sheet;
}

}  // namespace nexttouch::simulation
