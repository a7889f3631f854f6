// A surface net: each cell of a grid that the wall passes through gets one vertex, and each edge of
// the grid that it crosses gets a quad, of the four cells round that edge. The net's rim follows
// the cells, so it is then trimmed to a smooth outline round the touches.

#include "core/src/posterior/map/patch.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <map>
#include <numeric>
#include <utility>
#include <vector>

#include "core/src/sphere.h"

namespace nexttouch::posterior {
namespace {

constexpr double kReachMm = 14;  // Farther than about this from any touch, the wall is a guess.
constexpr double kNetReachMm = kReachMm + 8;  // Leaves the outline room to bulge between touches.
constexpr double kHeldMm = 6;  // A piece of wall with no touch this near is a fold of the fit.
constexpr double kFinestCellMm = 2;
constexpr double kMostCellsAcross = 64;

using Node = std::array<int, 3>;  // Of the grid. A cell is named by its least corner.

Node Step(Node node, int axis, int steps) {
  node[axis % 3] += steps;
  return node;
}

bool IsWithin(double reach_mm, Point place, std::span<const Point> touches) {
  return std::ranges::any_of(
      touches, [&](Point touch) { return SquaredDistance(touch, place) < reach_mm * reach_mm; });
}

class Net {
 public:
  Net(const ImplicitSurface& wall, std::span<const Point> places) : wall_(wall), places_(places) {
    origin_ = places.front();
    Point last = origin_;
    for (const Point p : places) {
      origin_ = {std::min(origin_.x, p.x), std::min(origin_.y, p.y), std::min(origin_.z, p.z)};
      last = {std::max(last.x, p.x), std::max(last.y, p.y), std::max(last.z, p.z)};
    }
    const Point margin{kNetReachMm, kNetReachMm, kNetReachMm};
    origin_ = origin_ - margin;
    const Point span = last + margin - origin_;
    cell_mm_ = std::max(kFinestCellMm, std::max({span.x, span.y, span.z}) / kMostCellsAcross);
    size_ = {Count(span.x), Count(span.y), Count(span.z)};
  }

  Mesh Weave() && {
    ForEachNode([&](Node node) { heights_mm_.push_back(Height(Place(node))); });
    ForEachNode([&](Node node) {
      for (int axis = 0; axis < 3; ++axis) {
        if (node[axis] + 1 < size_[axis]) AddQuad(node, axis);
      }
    });
    for (std::size_t v = 0; v < crossings_.size(); ++v) {
      mesh_.vertices_mm[v] = mesh_.vertices_mm[v] / crossings_[v];
    }
    return std::move(mesh_);
  }

 private:
  [[nodiscard]] int Count(double span_mm) const { return static_cast<int>(span_mm / cell_mm_) + 2; }

  [[nodiscard]] Point Place(Node node) const {
    return origin_ + cell_mm_ * Point{1.0 * node[0], 1.0 * node[1], 1.0 * node[2]};
  }

  template <class Visit>
  void ForEachNode(const Visit& visit) const {
    for (int i = 0; i < size_[0] * size_[1] * size_[2]; ++i) {
      visit(Node{i % size_[0], i / size_[0] % size_[1], i / (size_[0] * size_[1])});
    }
  }

  // Not a number where no touch is near, so that nothing crosses there.
  [[nodiscard]] double Height(Point place) const {
    return IsWithin(kNetReachMm, place, places_) ? wall_.HeightMm(place) : NAN;
  }

  [[nodiscard]] double HeightAt(Node node) const {
    return heights_mm_[node[0] + size_[0] * (node[1] + size_[1] * node[2])];
  }

  // A cell's vertex becomes the mean of the crossings on its edges.
  std::uint32_t Vertex(Node cell, Point crossing) {
    const auto [entry, fresh] = vertex_of_cell_.try_emplace(cell, crossings_.size());
    if (fresh) {
      mesh_.vertices_mm.emplace_back();
      crossings_.push_back(0);
    }
    mesh_.vertices_mm[entry->second] += crossing;
    ++crossings_[entry->second];
    return entry->second;
  }

  void AddQuad(Node node, int axis) {
    const Node next = Step(node, axis, 1);
    const double from_mm = HeightAt(node);
    const double to_mm = HeightAt(next);
    const bool rises = from_mm < 0 && to_mm >= 0;
    const bool falls = to_mm < 0 && from_mm >= 0;
    if (!rises && !falls) return;
    const Point crossing = Place(node) + from_mm / (from_mm - to_mm) * (Place(next) - Place(node));
    const Node beside = Step(node, axis + 1, -1);
    std::array quad{Vertex(node, crossing), Vertex(beside, crossing),
                    Vertex(Step(beside, axis + 2, -1), crossing),
                    Vertex(Step(node, axis + 2, -1), crossing)};
    if (falls) std::ranges::reverse(quad);
    mesh_.triangles.push_back({quad[0], quad[1], quad[2]});
    mesh_.triangles.push_back({quad[0], quad[2], quad[3]});
  }

  const ImplicitSurface& wall_;
  std::span<const Point> places_;
  Point origin_;
  double cell_mm_ = 0;
  Node size_{};
  std::vector<double> heights_mm_;
  std::map<Node, std::uint32_t> vertex_of_cell_;
  std::vector<int> crossings_;  // Of each vertex.
  Mesh mesh_;
};

// A soft minimum of the distances to the touches, whose contours have no corners.
double SoftGapMm(Point place, std::span<const Point> touches) {
  constexpr double kSharpness = 6;
  double sum = 0;
  for (const Point touch : touches) sum += std::pow(1 + SquaredDistance(touch, place), -kSharpness);
  return std::pow(sum, -0.5 / kSharpness);
}

// Cuts the triangles along the contour of SoftGapMm at kReachMm, and keeps what lies inside.
void Trim(std::span<const Point> touches, Mesh& mesh) {
  std::vector<double> beyond_mm;
  beyond_mm.reserve(mesh.vertices_mm.size());
  for (const Point vertex : mesh.vertices_mm) {
    beyond_mm.push_back(SoftGapMm(vertex, touches) - kReachMm);
  }
  std::map<std::pair<std::uint32_t, std::uint32_t>, std::uint32_t> cut_of_edge;
  const auto cut = [&](std::uint32_t a, std::uint32_t b) {
    const auto [entry, fresh] = cut_of_edge.try_emplace(std::minmax(a, b), mesh.vertices_mm.size());
    if (fresh) {
      const Point from = mesh.vertices_mm[a];
      const double share = beyond_mm[a] / (beyond_mm[a] - beyond_mm[b]);
      mesh.vertices_mm.push_back(from + share * (mesh.vertices_mm[b] - from));
    }
    return entry->second;
  };
  for (const Triangle& triangle : std::exchange(mesh.triangles, {})) {
    std::vector<std::uint32_t> kept;
    for (std::size_t i = 0; i < 3; ++i) {
      const std::uint32_t from = triangle[i];
      const std::uint32_t to = triangle[(i + 1) % 3];
      if (beyond_mm[from] < 0) kept.push_back(from);
      if ((beyond_mm[from] < 0) != (beyond_mm[to] < 0)) kept.push_back(cut(from, to));
    }
    for (std::size_t i = 2; i < kept.size(); ++i) {
      mesh.triangles.push_back({kept[0], kept[i - 1], kept[i]});
    }
  }
}

// The connected pieces that a touch lies on, with only the vertices that they use.
Mesh TouchedPieces(const Mesh& mesh, std::span<const Point> touches) {
  std::vector<std::uint32_t> parents(mesh.vertices_mm.size());
  std::iota(parents.begin(), parents.end(), 0);
  const auto piece = [&](std::uint32_t v) {
    while (parents[v] != v) v = parents[v] = parents[parents[v]];
    return v;
  };
  for (const Triangle& triangle : mesh.triangles) {
    for (const std::uint32_t v : triangle) parents[piece(v)] = piece(triangle[0]);
  }
  std::vector<bool> touched(parents.size());
  for (std::uint32_t v = 0; v < parents.size(); ++v) {
    if (IsWithin(kHeldMm, mesh.vertices_mm[v], touches)) touched[piece(v)] = true;
  }
  Mesh pieces;
  std::map<std::uint32_t, std::uint32_t> renumbered;
  for (Triangle triangle : mesh.triangles) {
    if (!touched[piece(triangle[0])]) continue;
    for (std::uint32_t& v : triangle) {
      const auto [entry, fresh] = renumbered.try_emplace(v, pieces.vertices_mm.size());
      if (fresh) pieces.vertices_mm.push_back(mesh.vertices_mm[v]);
      v = entry->second;
    }
    pieces.triangles.push_back(triangle);
  }
  return pieces;
}

}  // namespace

Mesh OutlinePatch(const ImplicitSurface& wall, std::span<const Point> places) {
  Mesh net = Net(wall, places).Weave();
  Trim(places, net);
  Mesh patch = TouchedPieces(net, places);
  if (!patch.triangles.empty()) return patch;
  // Touches that lie metres apart slip through the grid.
  const Point middle = places.front();
  const auto [u, v] = PlaneAcross(wall.Outwards(middle));
  return {{middle + u, middle + v, middle - u - v}, {{0, 1, 2}}};
}

}  // namespace nexttouch::posterior
