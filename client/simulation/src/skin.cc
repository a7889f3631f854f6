// A plane is pushed up against the points from each of many sides, and each vertex of a sphere
// then moves out from the middle until it meets one. Unlike an exact hull this has no degenerate
// case, and its false walls are meshed as finely as its true ones, as a mapping system's are.

#include "client/simulation/src/skin.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <vector>

#include "client/simulation/src/sphere.h"

namespace nexttouch::simulation {
namespace {

constexpr int kSubdivisions = 4;
constexpr double kClearanceMm = 0.25;
constexpr double kLeastSpreadMm = 1;

// The point that lies farthest in a direction.
Point Outermost(std::span<const Point> points, Point direction) {
  return *std::ranges::max_element(points, {}, [&](Point point) { return Dot(point, direction); });
}

// Three vectors that stretch a unit sphere to the points' own proportions, so that a thin cap gets
// triangles as even as a ball does. They are the columns of the covariance's Cholesky factor.
std::array<Point, 3> Proportions(std::span<const Point> points, Point middle) {
  constexpr double kFloorMm2 = kLeastSpreadMm * kLeastSpreadMm;
  Point x{kFloorMm2, 0, 0};
  Point y{0, kFloorMm2, 0};
  Point z{0, 0, kFloorMm2};
  const auto count = static_cast<double>(points.size());
  for (const Point point : points) {
    const Point arm = point - middle;
    x += arm.x / count * arm;
    y += arm.y / count * arm;
    z += arm.z / count * arm;
  }
  x = x / std::sqrt(x.x);
  y = y - x.y * x;
  y = y / std::sqrt(y.y);
  z = z - x.z * x - y.z * y;
  return {x, y, z / std::sqrt(z.z)};
}

}  // namespace

Mesh SkinRound(std::span<const Point> points) {
  Mesh skin = UnitSphere(kSubdivisions);
  // The outline sets the proportions. By all the points, a lone far touch would count for nothing,
  // and get so few vertices that the skin cut it off.
  std::vector<Point> outline(skin.vertices_mm.size());
  std::ranges::transform(skin.vertices_mm, outline.begin(),
                         [&](Point side) { return Outermost(points, side); });
  const Point middle = std::accumulate(outline.begin(), outline.end(), Point{}) / outline.size();
  const auto [x, y, z] = Proportions(outline, middle);

  // Each plane's normal over its distance from the middle. So an arm from the middle ends on the
  // plane if their product is 1.
  std::vector<Point> planes_per_mm;
  planes_per_mm.reserve(skin.vertices_mm.size());
  for (const Point side : skin.vertices_mm) {
    const Point normal =
        Direction(side.x * Cross(y, z) + side.y * Cross(z, x) + side.z * Cross(x, y));
    const double reach_mm = Dot(Outermost(points, normal) - middle, normal);
    planes_per_mm.push_back(normal / (reach_mm + kClearanceMm));
  }

  for (Point& vertex : skin.vertices_mm) {
    const Point arm = vertex.x * x + vertex.y * y + vertex.z * z;
    double overshoot = 0;
    for (const Point plane : planes_per_mm) overshoot = std::max(overshoot, Dot(arm, plane));
    vertex = middle + arm / overshoot;
  }
  return skin;
}

}  // namespace nexttouch::simulation
