#pragma once

// When a wave first reaches each vertex of a surface. The time T solves the eikonal equation
//
//   grad T . D grad T = 1,   D = v_along^2 f f' + v_across^2 (I - f f'),
//
// where f is the fibre's direction. D is constant and T is linear on each triangle, so paths cross
// triangles freely, and the error shrinks with the mesh, which it does not for paths along edges.

#include <array>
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

// A way between two vertices that is not over the surface: a Purkinje strand, or through a septum.
struct Pathway {
  std::uint32_t from = 0;  // It conducts both ways.
  std::uint32_t to = 0;
  double travel_ms = 0;
};

// Prepares the geometry once, for many waves.
class EikonalSolver {
 public:
  // `tissue` has an entry for each triangle.
  EikonalSolver(const Mesh& mesh, std::span<const Conduction> tissue,
                std::span<const Pathway> pathways = {});

  // A vertex that the wave cannot reach gets infinity.
  [[nodiscard]] std::vector<double> ArrivalTimesMs(std::span<const Onset> onsets) const;

 private:
  std::vector<Triangle> triangles_;
  std::vector<std::array<Point, 3>> stretched_;           // Their corners, in travel time.
  std::vector<std::vector<std::uint32_t>> triangles_at_;  // For each vertex.
  std::vector<std::vector<Pathway>> pathways_from_;
};

// The same for one wave.
std::vector<double> ArrivalTimesMs(const Mesh& mesh, std::span<const Conduction> tissue,
                                   std::span<const Onset> onsets);

}  // namespace nexttouch::simulation
