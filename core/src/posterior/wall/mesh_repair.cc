#include "core/src/posterior/wall/mesh_repair.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_map>

#include "nexttouch/core/invalid_input.h"

namespace nexttouch::posterior {
namespace {

constexpr double kWeldMm = 0.25;       // Vertices in one cube of this size become one.
constexpr double kStrayShare = 0.02;   // A piece with less of the whole area is stray.
constexpr double kMostHalvings = 2e5;  // Roughly; bounds the work on any mesh.

// A cube's three indices, 21 bits each: enough for every allowed coordinate.
std::uint64_t WeldCube(Point p) {
  const auto index = [](double mm) {
    return static_cast<std::uint64_t>((mm + kMaxCoordinateMm) / kWeldMm);
  };
  return index(p.x) << 42 | index(p.y) << 21 | index(p.z);
}

Mesh Weld(const Mesh& mesh) {
  Mesh welded;
  std::unordered_map<std::uint64_t, std::uint32_t> vertex_in_cube;
  std::vector<std::uint32_t> renumbered;
  for (const Point vertex : mesh.vertices_mm) {
    const auto [entry, fresh] =
        vertex_in_cube.try_emplace(WeldCube(vertex), welded.vertices_mm.size());
    if (fresh) welded.vertices_mm.push_back(vertex);
    renumbered.push_back(entry->second);
  }
  for (const auto& [a, b, c] : mesh.triangles) {
    const Triangle triangle{renumbered[a], renumbered[b], renumbered[c]};
    if (Area(welded, triangle) > 1e-9) welded.triangles.push_back(triangle);
  }
  return welded;
}

void DropStrayPieces(Mesh& mesh) {
  std::vector<std::uint32_t> parent(mesh.vertices_mm.size());
  std::iota(parent.begin(), parent.end(), 0);
  const auto piece = [&](std::uint32_t v) {
    while (parent[v] != v) v = parent[v] = parent[parent[v]];
    return v;
  };
  for (const auto& [a, b, c] : mesh.triangles) {
    const std::uint32_t root = piece(a);
    parent[piece(b)] = root;
    parent[piece(c)] = root;
  }
  std::vector<double> area_mm2(parent.size());
  for (const Triangle& t : mesh.triangles) area_mm2[piece(t[0])] += Area(mesh, t);
  const double least_mm2 = kStrayShare * Area(mesh);
  std::erase_if(mesh.triangles,
                [&](const Triangle& t) { return area_mm2[piece(t[0])] < least_mm2; });
}

// Turns the triangle so that its longest edge comes first, and returns that edge's squared length.
double LongestEdgeFirst(const Mesh& mesh, Triangle& triangle) {
  const auto length_mm2 = [&](int corner) {
    return SquaredDistance(mesh.vertices_mm[triangle[corner]],
                           mesh.vertices_mm[triangle[(corner + 1) % 3]]);
  };
  std::ranges::rotate(triangle, triangle.begin() + std::ranges::max({0, 1, 2}, {}, length_mm2));
  return length_mm2(0);
}

}  // namespace

double Area(const Mesh& mesh, const Triangle& triangle) {
  const Point a = mesh.vertices_mm[triangle[0]];
  return Norm(Cross(mesh.vertices_mm[triangle[1]] - a, mesh.vertices_mm[triangle[2]] - a)) / 2;
}

double Area(const Mesh& mesh) {
  double area_mm2 = 0;
  for (const Triangle& triangle : mesh.triangles) area_mm2 += Area(mesh, triangle);
  return area_mm2;
}

Mesh Repair(const Mesh& mesh) {
  Mesh repaired = Weld(mesh);
  if (repaired.triangles.empty()) {
    throw InvalidInput("anatomy.triangles holds no triangle with an area; is it in mm?");
  }
  DropStrayPieces(repaired);
  if (repaired.triangles.empty()) {
    throw InvalidInput("anatomy.triangles do not join up: no piece holds 2% of the surface");
  }
  return repaired;
}

void Subdivide(Mesh& mesh, double longest_mm) {
  double sum_mm2 = 0;
  for (Triangle& triangle : mesh.triangles) sum_mm2 += LongestEdgeFirst(mesh, triangle);
  const double longest_mm2 = std::max(longest_mm * longest_mm, sum_mm2 / kMostHalvings);

  std::unordered_map<std::uint64_t, std::uint32_t> middle_of_edge;
  for (std::size_t i = 0; i < mesh.triangles.size(); ++i) {
    while (LongestEdgeFirst(mesh, mesh.triangles[i]) > longest_mm2) {
      const auto [a, b, c] = mesh.triangles[i];
      const auto [entry, fresh] = middle_of_edge.try_emplace(
          std::uint64_t{std::min(a, b)} << 32 | std::max(a, b), mesh.vertices_mm.size());
      if (fresh) mesh.vertices_mm.push_back((mesh.vertices_mm[a] + mesh.vertices_mm[b]) / 2);
      mesh.triangles[i] = {a, entry->second, c};
      mesh.triangles.push_back({entry->second, b, c});
    }
  }
}

}  // namespace nexttouch::posterior
