#include "nexttouch/simulation/activation_map.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "nexttouch/core/invalid_input.h"

namespace nexttouch::simulation {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

}  // namespace

ActivationMap MeasuredMap(Mesh mesh, std::vector<std::optional<double>> lat_ms) {
  lat_ms.resize(mesh.vertices_mm.size());
  double earliest_ms = kInfinity;
  for (const auto& lat : lat_ms) earliest_ms = std::min(earliest_ms, lat.value_or(kInfinity));
  if (std::isinf(earliest_ms)) throw InvalidInput("the map has no point with a LAT");

  std::vector<Point> source;
  for (std::size_t i = 0; i < lat_ms.size(); ++i) {
    if (lat_ms[i].value_or(kInfinity) <= earliest_ms + kSourcePlateauMs) {
      source.push_back(mesh.vertices_mm[i]);
    }
  }
  return {std::move(mesh), std::move(lat_ms), std::move(source)};
}

double DistanceToSourceMm(const ActivationMap& map, Point point) {
  double distance = kInfinity;
  for (const Point& source : map.source) distance = std::min(distance, Distance(source, point));
  return distance;
}

}  // namespace nexttouch::simulation
