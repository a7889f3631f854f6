#include "nexttouch/simulation/eikonal.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <queue>
#include <utility>

namespace nexttouch::simulation {
namespace {

constexpr double kNever = std::numeric_limits<double>::infinity();
constexpr double kToleranceMs = 1e-7;  // A smaller gain is not passed on.

using Corners = std::array<Point, 3>;

// The triangle, stretched so that the distance between any two of its points is the travel time.
Corners InTravelTime(const Mesh& mesh, const Triangle& triangle, const Conduction& conduction) {
  const Point first = mesh.vertices_mm[triangle[1]] - mesh.vertices_mm[triangle[0]];
  const Point second = mesh.vertices_mm[triangle[2]] - mesh.vertices_mm[triangle[0]];
  const Point normal = Direction(Cross(first, second), Point{});
  const Point fibre =
      Direction(conduction.fibre - Dot(conduction.fibre, normal) * normal, Direction(first));
  const auto stretch = [&](Point step) {
    const Point along = Dot(step, fibre) * fibre;
    return along / conduction.along_mm_per_ms + (step - along) / conduction.across_mm_per_ms;
  };
  return {Point{}, stretch(first), stretch(second)};
}

// Huygens' principle: the earliest arrival at c from any point x of the edge ab, T(x) + |c - x|.
// With T rising by `slope` along the edge, the best ray leaves it at an angle whose cosine is
// `slope`. If no such ray meets c, an end of the edge is best.
double ArrivalAcross(Point a, double time_a, Point b, double time_b, Point c) {
  const double from_ends = std::min(time_a + Distance(a, c), time_b + Distance(b, c));
  const double length = Distance(a, b);
  if (!(std::abs(time_b - time_a) < length)) return from_ends;

  const double slope = (time_b - time_a) / length;
  const double sine = std::sqrt(1 - slope * slope);
  const double foot = Dot(c - a, b - a) / length;
  const double height = Norm(Cross(c - a, b - a)) / length;
  const double start = foot - height * slope / sine;
  return start > 0 && start < length ? time_a + slope * foot + sine * height : from_ends;
}

}  // namespace

EikonalSolver::EikonalSolver(const Mesh& mesh, std::span<const Conduction> tissue,
                             std::span<const Pathway> pathways)
    : triangles_(mesh.triangles),
      triangles_at_(mesh.vertices_mm.size()),
      pathways_from_(mesh.vertices_mm.size()) {
  stretched_.reserve(triangles_.size());
  for (std::uint32_t t = 0; t < triangles_.size(); ++t) {
    stretched_.push_back(InTravelTime(mesh, triangles_[t], tissue[t]));
    for (const std::uint32_t vertex : triangles_[t]) triangles_at_[vertex].push_back(t);
  }
  for (const auto& [from, to, travel_ms] : pathways) {
    pathways_from_[from].push_back({from, to, travel_ms});
    pathways_from_[to].push_back({to, from, travel_ms});
  }
}

// As Dijkstra's algorithm, except that a vertex is visited again whenever its time improves: under
// anisotropy, or in an obtuse triangle, a time can depend on a later one.
std::vector<double> EikonalSolver::ArrivalTimesMs(std::span<const Onset> onsets) const {
  std::vector<double> times(triangles_at_.size(), kNever);
  using Arrival = std::pair<double, std::uint32_t>;
  std::priority_queue<Arrival, std::vector<Arrival>, std::greater<>> front;
  const auto offer = [&](std::uint32_t vertex, double time) {
    if (time >= times[vertex] - kToleranceMs) return;
    times[vertex] = time;
    front.emplace(time, vertex);
  };
  for (const Onset& onset : onsets) offer(onset.vertex, onset.time_ms);

  while (!front.empty()) {
    const auto [time, vertex] = front.top();
    front.pop();
    if (time > times[vertex]) continue;
    for (const Pathway& way : pathways_from_[vertex]) offer(way.to, time + way.travel_ms);
    for (const std::uint32_t t : triangles_at_[vertex]) {
      const Triangle& triangle = triangles_[t];
      const Corners& corners = stretched_[t];
      for (std::size_t c = 0; c < 3; ++c) {
        if (triangle[c] == vertex) continue;
        const std::size_t a = (c + 1) % 3;
        const std::size_t b = (c + 2) % 3;
        offer(triangle[c], ArrivalAcross(corners[a], times[triangle[a]], corners[b],
                                         times[triangle[b]], corners[c]));
      }
    }
  }
  return times;
}

std::vector<double> ArrivalTimesMs(const Mesh& mesh, std::span<const Conduction> tissue,
                                   std::span<const Onset> onsets) {
  return EikonalSolver(mesh, tissue).ArrivalTimesMs(onsets);
}

}  // namespace nexttouch::simulation
