#pragma once

// The geometry that the hearts and the operator share.

#include <cstdint>
#include <functional>
#include <string_view>
#include <vector>

#include "nexttouch/core/mesh.h"
#include "nexttouch/simulation/random.h"

namespace nexttouch::simulation {

using Vertex = std::uint32_t;

// A chamber that is ready to carry a wave.
class Wall {
 public:
  // Joins the chamber's seams, and keeps its vertices' numbers. Throws InvalidInput if it has no
  // triangles.
  explicit Wall(const Mesh& chamber);

  [[nodiscard]] const Mesh& mesh() const { return mesh_; }
  [[nodiscard]] Point At(Vertex vertex) const { return mesh_.vertices_mm[vertex]; }

  // The vertices of the largest connected piece, where everything is put.
  [[nodiscard]] const std::vector<Vertex>& piece() const { return piece_; }
  [[nodiscard]] Point Centre() const;
  [[nodiscard]] Vertex Anywhere(Random& random) const;

  // A vertex from `least_mm` to `most_mm` away. If there is none, throws InvalidInput to say that
  // there is no room for `purpose`.
  [[nodiscard]] Vertex AwayFrom(Point point, double least_mm, double most_mm, Random& random,
                                std::string_view purpose) const;

 private:
  Mesh mesh_;
  std::vector<Vertex> piece_;
};

Point Centre(const Mesh& mesh, const Triangle& triangle);

// Whether the triangle has corners on both sides of the plane through `point`.
bool Straddles(const Mesh& mesh, const Triangle& triangle, Point point, Point normal);

// A unit vector out of the cavity for each vertex, or zero for one that is in no triangle.
std::vector<Point> OutwardNormals(const Mesh& mesh);

// Their mean over the few mm round `point`, which evens out a bumpy mesh.
Point NormalNear(const Mesh& mesh, const std::vector<Point>& normals, Point point);

// The triangles that `keep` accepts, and only their vertices. Chambers keep their names.
Mesh Part(const Mesh& mesh, const std::function<bool(const Triangle&)>& keep);

// A unit vector at right angles to the unit vector `normal`.
Point RandomTangent(Point normal, Random& random);

}  // namespace nexttouch::simulation
