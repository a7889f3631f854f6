#include "client/simulation/src/wall.h"

#include <algorithm>
#include <iterator>
#include <numeric>
#include <optional>
#include <string>

#include "client/triangles.h"
#include "nexttouch/core/invalid_input.h"

namespace nexttouch::simulation {
namespace {

constexpr double kNormalSmoothingMm = 4;

// Makes triangles that meet at a point share its vertex, so that a wave can cross a file's seams.
Mesh Welded(Mesh mesh) {
  Welder welder;
  for (Triangle& triangle : mesh.triangles) {
    for (Vertex& corner : triangle) corner = welder.Weld(mesh.vertices_mm[corner], corner);
  }
  return mesh;
}

// The vertices of the connected piece that has the most, by union-find.
std::vector<Vertex> LargestPiece(const Mesh& mesh) {
  std::vector<Vertex> parent(mesh.vertices_mm.size());
  std::iota(parent.begin(), parent.end(), 0);
  const auto root = [&](Vertex vertex) {
    while (parent[vertex] != vertex) vertex = parent[vertex] = parent[parent[vertex]];
    return vertex;
  };
  for (const auto& [a, b, c] : mesh.triangles) {
    parent[root(b)] = root(a);
    parent[root(c)] = root(a);
  }
  std::vector<std::vector<Vertex>> pieces(parent.size());
  for (Vertex vertex = 0; vertex < parent.size(); ++vertex) pieces[root(vertex)].push_back(vertex);
  return *std::ranges::max_element(pieces, {}, std::ranges::size);
}

}  // namespace

Wall::Wall(const Mesh& chamber) : mesh_(Welded(chamber)) {
  if (chamber.triangles.empty()) throw InvalidInput("a simulated focus needs triangles");
  piece_ = LargestPiece(mesh_);
}

Point Wall::Centre() const {
  Point sum;
  for (const Vertex vertex : piece_) sum += At(vertex);
  return sum / static_cast<double>(piece_.size());
}

Vertex Wall::Anywhere(Random& random) const { return piece_[random.Index(piece_.size())]; }

Vertex Wall::AwayFrom(Point point, double least_mm, double most_mm, Random& random,
                      std::string_view purpose) const {
  std::vector<Vertex> band;
  std::ranges::copy_if(piece_, std::back_inserter(band), [&](Vertex vertex) {
    const double distance_mm = Distance(At(vertex), point);
    return distance_mm >= least_mm && distance_mm <= most_mm;
  });
  if (band.empty()) {
    throw InvalidInput("the chamber is too small or too coarse for " + std::string(purpose));
  }
  return band[random.Index(band.size())];
}

Point Centre(const Mesh& mesh, const Triangle& triangle) {
  const auto [a, b, c] = triangle;
  return (mesh.vertices_mm[a] + mesh.vertices_mm[b] + mesh.vertices_mm[c]) / 3;
}

bool Straddles(const Mesh& mesh, const Triangle& triangle, Point point, Point normal) {
  const auto ahead = std::ranges::count_if(
      triangle, [&](Vertex corner) { return Dot(mesh.vertices_mm[corner] - point, normal) > 0; });
  return ahead == 1 || ahead == 2;
}

std::vector<Point> OutwardNormals(const Mesh& mesh) {
  const std::vector<Point>& at = mesh.vertices_mm;
  const Point middle = std::accumulate(at.begin(), at.end(), Point{}) / at.size();
  std::vector<Point> normals(at.size());
  double volume = 0;  // Negative if the file winds its triangles inwards.
  for (const auto& [a, b, c] : mesh.triangles) {
    const Point area = Cross(at[b] - at[a], at[c] - at[a]);
    volume += Dot(area, at[a] - middle);
    for (const Vertex corner : {a, b, c}) normals[corner] += area;
  }
  for (Point& normal : normals) normal = (volume < 0 ? -1 : 1) * Direction(normal, {});
  return normals;
}

Point NormalNear(const Mesh& mesh, const std::vector<Point>& normals, Point point) {
  Point sum;
  for (std::size_t i = 0; i < normals.size(); ++i) {
    const bool near =
        SquaredDistance(mesh.vertices_mm[i], point) < kNormalSmoothingMm * kNormalSmoothingMm;
    if (near) sum += normals[i];
  }
  return Direction(sum);
}

Mesh Part(const Mesh& mesh, const std::function<bool(const Triangle&)>& keep) {
  Mesh part;
  std::vector<std::optional<Vertex>> kept_as(mesh.vertices_mm.size());
  const auto take = [&](std::size_t first, std::size_t count) {
    const std::size_t before = part.triangles.size();
    for (std::size_t t = first; t < first + count; ++t) {
      if (!keep(mesh.triangles[t])) continue;
      for (Vertex& corner : part.triangles.emplace_back(mesh.triangles[t])) {
        std::optional<Vertex>& index = kept_as[corner];
        if (!index) {
          index = part.vertices_mm.size();
          part.vertices_mm.push_back(mesh.vertices_mm[corner]);
        }
        corner = *index;
      }
    }
    return static_cast<std::uint32_t>(part.triangles.size() - before);
  };
  if (mesh.chambers.empty()) take(0, mesh.triangles.size());
  std::size_t first = 0;
  for (const NamedChamber& chamber : mesh.chambers) {
    const std::uint32_t count = take(first, chamber.triangle_count);
    if (count > 0) part.chambers.push_back({chamber.name, count});
    first += chamber.triangle_count;
  }
  return part;
}

Point RandomTangent(Point normal, Random& random) {
  return Direction(Cross(normal, random.NormalPoint()));
}

}  // namespace nexttouch::simulation
