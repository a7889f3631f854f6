#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/src/posterior/numerics/sites.h"
#include "nexttouch/core/mesh.h"

namespace nexttouch::posterior {

// For each node, its neighbours, in one array.
struct Adjacency {
  std::vector<std::uint32_t> starts{0};
  std::vector<std::uint32_t> neighbours;

  [[nodiscard]] std::uint32_t size() const { return starts.size() - 1; }
  [[nodiscard]] std::span<const std::uint32_t> of(std::uint32_t node) const {
    return std::span(neighbours).subspan(starts[node], starts[node + 1] - starts[node]);
  }
};

inline constexpr std::size_t kMostLinks = 32;  // Of one site.

// A chamber surface as a few thousand evenly spread sites, however fine or coarse its mesh.
struct ShellGraph {
  Sites sites;      // All on the surface. Those past links.size() are padding.
  Adjacency links;  // Long enough and many enough for shortest paths to run nearly straight.
  double spacing_mm = 0;
  std::vector<Point> normals;         // Of each site: a unit vector out of the cavity.
  std::vector<std::uint32_t> pieces;  // Of each site: the first site that links lead to from it.
  std::vector<bool> on_edge;          // Whether the surface ends at the site.
};

// Joins duplicate vertices, and drops degenerate triangles and stray pieces. Throws InvalidInput
// if no surface is left.
ShellGraph BuildShellGraph(const Mesh& mesh);

}  // namespace nexttouch::posterior
