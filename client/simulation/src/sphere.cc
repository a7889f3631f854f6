#include "client/simulation/src/sphere.h"

#include <algorithm>
#include <map>
#include <utility>

namespace nexttouch::simulation {
namespace {

// Splits each triangle of a unit sphere in four.
Mesh Subdivide(const Mesh& sphere) {
  Mesh finer{sphere.vertices_mm, {}};
  std::map<std::pair<std::uint32_t, std::uint32_t>, std::uint32_t> midpoints;
  const auto midpoint = [&](std::uint32_t a, std::uint32_t b) {
    const auto [entry, added] = midpoints.emplace(std::minmax(a, b), finer.vertices_mm.size());
    if (added)
      finer.vertices_mm.push_back(Direction(sphere.vertices_mm[a] + sphere.vertices_mm[b]));
    return entry->second;
  };
  for (const auto& [a, b, c] : sphere.triangles) {
    const std::uint32_t ab = midpoint(a, b);
    const std::uint32_t bc = midpoint(b, c);
    const std::uint32_t ca = midpoint(c, a);
    finer.triangles.insert(finer.triangles.end(),
                           {{a, ab, ca}, {b, bc, ab}, {c, ca, bc}, {ab, bc, ca}});
  }
  return finer;
}

}  // namespace

Mesh UnitSphere(int subdivisions) {
  Mesh sphere{{{1, 0, 0}, {0, 1, 0}, {-1, 0, 0}, {0, -1, 0}, {0, 0, 1}, {0, 0, -1}}, {}};
  for (std::uint32_t side = 0; side < 4; ++side) {
    const std::uint32_t next = (side + 1) % 4;
    sphere.triangles.insert(sphere.triangles.end(), {{side, next, 4}, {next, side, 5}});
  }
  for (int i = 0; i < subdivisions; ++i) sphere = Subdivide(sphere);
  return sphere;
}

}  // namespace nexttouch::simulation
