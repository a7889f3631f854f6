#include "client/simulation/src/shell.h"

#include <algorithm>
#include <cmath>

#include "client/simulation/src/skin.h"
#include "client/simulation/src/tissue.h"
#include "nexttouch/core/invalid_input.h"
#include "nexttouch/simulation/search.h"

namespace nexttouch::simulation {
namespace {

// The wall that a tip brushes. It is less than a search looks round a finding, so a growing skin
// does not show by itself what lies past its brink.
constexpr double kSweepMm = 3;
constexpr double kSwellingScaleMm = 20;
constexpr double kSwellingSpread = 0.5;  // The most that it strays from its mean, as a share.
constexpr int kSmoothingRounds = 8;

// Raw normals would tangle a bumpy mesh that is moved along them.
std::vector<Point> SmoothNormals(const Mesh& mesh) {
  std::vector<Point> normals = OutwardNormals(mesh);
  for (int round = 0; round < kSmoothingRounds; ++round) {
    std::vector<Point> sums(normals.size());
    for (const auto& [a, b, c] : mesh.triangles) {
      for (const Vertex corner : {a, b, c}) sums[corner] += normals[a] + normals[b] + normals[c];
    }
    std::ranges::transform(sums, normals.begin(), [](Point sum) { return Direction(sum, {}); });
  }
  return normals;
}

Mesh Swollen(const Mesh& wall, double mean_mm, std::uint64_t seed) {
  if (wall.triangles.empty()) throw InvalidInput("a swollen shell needs a map with triangles");
  Mesh shell = Wall(wall).mesh();  // Its seams are joined, and so do not tear.
  const std::vector<Point> normals = SmoothNormals(shell);
  Random random(seed, kShellStream);
  const SmoothField bulges(kSwellingScaleMm, random);
  for (Vertex vertex = 0; vertex < normals.size(); ++vertex) {
    Point& place = shell.vertices_mm[vertex];
    place += mean_mm * (1 + kSwellingSpread * std::tanh(bulges(place))) * normals[vertex];
  }
  return shell;
}

// A file may hold vertices that no triangle uses. Of bare points, all count.
std::vector<Vertex> VerticesOnSurface(const Mesh& mesh) {
  std::vector<bool> used(mesh.vertices_mm.size(), mesh.triangles.empty());
  for (const auto& [a, b, c] : mesh.triangles) used[a] = used[b] = used[c] = true;
  std::vector<Vertex> vertices;
  for (Vertex vertex = 0; vertex < used.size(); ++vertex) {
    if (used[vertex]) vertices.push_back(vertex);
  }
  return vertices;
}

}  // namespace

Shell::Shell(const ActivationMap& map, const Noise& noise, std::uint64_t seed)
    : wall_(&map.mesh),
      drawn_(noise.swelling_mm > 0 ? Swollen(map.mesh, noise.swelling_mm, seed) : map.mesh),
      skin_(noise.skin),
      known_(map.mesh.vertices_mm.size(), !noise.shell_mm && skin_ != Skin::kGrowing) {
  if (!noise.shell_mm && skin_ != Skin::kGrowing) return;
  const std::vector<Point> poles =
      TrueSites({.readings = Operator(map, {}, seed).PlaceDecapolar()});
  if (skin_ == Skin::kGrowing) Sweep(poles);
  if (!noise.shell_mm) return;
  Point middle;
  for (const Point pole : poles) middle += pole / poles.size();
  Learn(middle, *noise.shell_mm);
}

bool Shell::Sweep(std::span<const Point> electrodes) {
  bool grew = false;
  for (const Point electrode : electrodes) grew |= Learn(electrode, kSweepMm);
  return grew;
}

bool Shell::Learn(Point centre, double radius_mm) {
  bool grew = false;
  for (Vertex vertex = 0; vertex < known_.size(); ++vertex) {
    if (known_[vertex] || Distance(wall_->vertices_mm[vertex], centre) >= radius_mm) continue;
    known_[vertex] = grew = true;
  }
  return grew;
}

Mesh Shell::ToMesh() const {
  if (skin_ == Skin::kNone) {
    Mesh part = Part(drawn_, [&](const Triangle& triangle) {
      return std::ranges::all_of(triangle, [&](Vertex corner) { return known_[corner]; });
    });
    if (part.triangles.empty()) throw InvalidInput("the shell is too small to hold a triangle");
    return part;
  }
  std::vector<Point> points;
  for (const Vertex vertex : VerticesOnSurface(drawn_)) {
    if (known_[vertex]) points.push_back(drawn_.vertices_mm[vertex]);
  }
  if (points.empty()) throw InvalidInput("the shell holds no wall to wrap a skin round");
  Mesh skin = SkinRound(points);
  if (drawn_.chambers.size() == 1) {
    skin.chambers = {{drawn_.chambers[0].name, static_cast<std::uint32_t>(skin.triangles.size())}};
  }
  return skin;
}

Mesh KnownShell(const ActivationMap& map, const Noise& noise, std::uint64_t seed) {
  return HasFlawedShell(noise) ? Shell(map, noise, seed).ToMesh() : map.mesh;
}

}  // namespace nexttouch::simulation
