#pragma once

// When a wave first reaches each vertex of a surface. The time T solves the eikonal equation
//
//   grad T . D grad T = 1,   D = v_along^2 f f' + v_across^2 (I - f f'),
//
// where f is the fibre's direction. D is constant and T is linear on each triangle, so paths cross
// triangles freely, and the error shrinks with the mesh, which it does not for paths along edges.

#include <cstdint>
#include <span>
#include <vector>

#include "nexttouch/core/mesh.h"

namespace nexttouch::simulation {

// How one triangle conducts. Both speeds are positive.
struct Conduction {
  Point fibre{1, 0, 0};  // Only its direction within the triangle's plane counts.
  double along_mm_per_ms = 1;
  double across_mm_per_ms = 1;
};

struct Onset {
  std::uint32_t vertex = 0;
  double time_ms = 0;
};

// `tissue` has an entry for each triangle. A vertex that the wave cannot reach gets infinity.
std::vector<double> ArrivalTimesMs(const Mesh& mesh, std::span<const Conduction> tissue,
                                   std::span<const Onset> onsets);

}  // namespace nexttouch::simulation
