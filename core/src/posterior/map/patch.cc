// A surface net: each cell of a grid that the wall passes through gets one vertex, and each edge of
// the grid that it crosses gets a quad, of the four cells round that edge.

#include "core/src/posterior/map/patch.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <map>
#include <vector>

#include "core/src/sphere.h"

namespace nexttouch::posterior {
namespace {

constexpr double kReachMm = 15;  // Farther than this from any touch, the wall is a guess.
constexpr double kFinestCellMm = 2;
constexpr double kMostCellsAcross = 64;

using Node = std::array<int, 3>;  // Of the grid. A cell is named by its least corner.

Node Step(Node node, int axis, int steps) {
  node[axis % 3] += steps;
  return node;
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
    const Point margin{kReachMm, kReachMm, kReachMm};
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
    const bool near = std::ranges::any_of(
        places_, [&](Point touch) { return SquaredDistance(touch, place) < kReachMm * kReachMm; });
    return near ? wall_.HeightMm(place) : NAN;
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

}  // namespace

Mesh OutlinePatch(const ImplicitSurface& wall, std::span<const Point> places) {
  Mesh patch = Net(wall, places).Weave();
  if (!patch.triangles.empty()) return patch;
  // Touches that lie metres apart slip through the grid.
  const Point middle = places.front();
  const auto [u, v] = PlaneAcross(wall.Outwards(middle));
  return {{middle + u, middle + v, middle - u - v}, {{0, 1, 2}}};
}

}  // namespace nexttouch::posterior
