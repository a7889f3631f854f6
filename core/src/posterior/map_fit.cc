#include <cmath>

#include "core/src/posterior/posterior_strategy.h"

namespace nexttouch::posterior {
namespace {

// A flat square through the first, the middle and the last touch.
Mesh Patch(std::span<const Observation> touches) {
  constexpr std::uint32_t kSide = 41;
  const Point origin = touches.back().position;
  const Point u = Direction(touches.front().position - origin);
  const Point v = Direction(Cross(Cross(u, touches[touches.size() / 2].position - origin), u));
  Mesh patch;
  for (std::uint32_t i = 0; i < kSide * kSide; ++i) {
    const std::uint32_t row = i / kSide;
    const std::uint32_t column = i % kSide;
    patch.vertices_mm.push_back(origin + (row - 20.0) * u + (column - 20.0) * v);
    if (row == 0 || column == 0) continue;
    patch.triangles.push_back({i, i - 1, i - kSide});
    patch.triangles.push_back({i - 1, i - kSide - 1, i - kSide});
  }
  return patch;
}

}  // namespace

// Interpolates by inverse distance. The wave model is not used yet.
FittedMap PosteriorStrategy::FitMap(const History& history, const Mesh* anatomy) {
  const Proposal proposal = Propose(history);
  const Digest digest = Summarise(history);
  FittedMap map;
  if (!anatomy) anatomy = &map.patch.emplace(Patch(history.observations()));
  double total = 0;
  for (const Point vertex : anatomy->vertices_mm) {
    double sum_ms = 0;
    double weight = 0;
    for (const Reading& reading : digest.readings) {
      const double share = std::pow(4 + SquaredDistance(vertex, reading.position), -2);
      sum_ms += share * reading.lat_ms;
      weight += share;
    }
    map.lat_ms.push_back(sum_ms / weight);
    map.lat_sd_ms.push_back(0.5 * std::pow(weight, -0.25));
    const double q =
        Distance(vertex, proposal.source_estimate.value_or(vertex)) / proposal.radius95_mm;
    total += map.source_probability.emplace_back(std::pow(1 + q * q, -5));
  }
  for (float& probability : map.source_probability) probability /= total;
  return map;
}

}  // namespace nexttouch::posterior
