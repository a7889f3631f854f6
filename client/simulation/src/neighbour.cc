// The hearts whose focus is in the chamber next door. That chamber is grown on the given one, as
// the right ventricle lies on the left: a crescent whose inner wall follows the septum.

#include <algorithm>
#include <cmath>
#include <utility>

#include "client/simulation/src/makers.h"
#include "client/simulation/src/tissue.h"

namespace nexttouch::simulation {
namespace {

constexpr double kSeptumThicknessMm = 10;
constexpr double kSeptumRadiusMm = 35;
constexpr double kCavityDepthMm = 20;
constexpr double kLongestRayMm = 2 * kSeptumThicknessMm;  // Beyond it, the wall itself is faster.
constexpr std::size_t kMostRayStarts = 1000;

struct Neighbour {
  Mesh mesh;
  std::size_t septal_vertex_count = 0;  // They come first.
};

// Two copies of a patch of the wall, pushed outwards. One bulges, and meets the other at the rim.
Neighbour Grow(const Wall& wall, Point middle) {
  const Point centre = wall.Centre();
  const Point outward = NormalNear(wall.mesh(), OutwardNormals(wall.mesh()), middle);
  const auto bulge = [&](Point point) {
    return std::max(0.0, 1 - SquaredDistance(point, middle) / (kSeptumRadiusMm * kSeptumRadiusMm));
  };
  const Mesh patch = Part(wall.mesh(), [&](const Triangle& triangle) {
    return std::ranges::any_of(triangle, [&](Vertex corner) { return bulge(wall.At(corner)) > 0; });
  });

  // Lines from one point behind the wall never cross, as the normals of a hollow would.
  const Point behind = middle - std::max(Distance(middle, centre), kSeptumRadiusMm) * outward;
  Mesh both;
  for (const double depth_mm : {0.0, kCavityDepthMm}) {
    const auto first = static_cast<Vertex>(both.vertices_mm.size());
    for (const Point point : patch.vertices_mm) {
      const double offset_mm = kSeptumThicknessMm + depth_mm * bulge(point);
      // Vertices past the rim move on to it, so that it is smooth.
      const Point site =
          bulge(point) > 0 ? point : middle + kSeptumRadiusMm * Direction(point - middle);
      both.vertices_mm.push_back(site + offset_mm * Direction(site - behind));
    }
    for (auto [a, b, c] : patch.triangles) {
      if (depth_mm == 0) std::swap(b, c);  // The septal wall faces the other way.
      both.triangles.push_back({first + a, first + b, first + c});
    }
  }
  return {std::move(both), patch.vertices_mm.size()};
}

// Huygens' principle again: each point of the septum's far side sends straight rays through it.
std::vector<Onset> AcrossSeptum(const Neighbour& from, const std::vector<double>& times_ms,
                                const Wall& to, double speed_mm_per_ms) {
  std::vector<double> earliest_ms(to.mesh().vertices_mm.size(), kNever);
  const std::size_t stride = 1 + from.septal_vertex_count / kMostRayStarts;
  for (std::size_t start = 0; start < from.septal_vertex_count; start += stride) {
    for (const Vertex end : to.piece()) {
      const double length_mm2 = SquaredDistance(from.mesh.vertices_mm[start], to.At(end));
      if (length_mm2 > kLongestRayMm * kLongestRayMm) continue;
      earliest_ms[end] =
          std::min(earliest_ms[end], times_ms[start] + std::sqrt(length_mm2) / speed_mm_per_ms);
    }
  }
  std::vector<Onset> onsets;
  for (const Vertex end : to.piece()) {
    if (earliest_ms[end] < kNever) onsets.push_back({end, earliest_ms[end]});
  }
  return onsets;
}

}  // namespace

ActivationMap FocusNextDoor(const Wall& wall, Random& random) {
  const Neighbour grown = Grow(wall, wall.At(wall.Anywhere(random)));
  const Wall neighbour(grown.mesh);
  const Onset focus{neighbour.Anywhere(random), kFiresMs};
  const std::vector<double> far_ms =
      ArrivalTimesMs(neighbour.mesh(), RandomTissue(neighbour.mesh(), {}, random), {&focus, 1});
  const std::vector<Onset> onsets = AcrossSeptum(grown, far_ms, wall, random.Uniform(0.3, 0.5));
  std::vector<double> times_ms =
      ArrivalTimesMs(wall.mesh(), RandomTissue(wall.mesh(), {}, random), onsets);

  Mesh heart = wall.mesh();
  const auto first = static_cast<Vertex>(heart.vertices_mm.size());
  if (heart.chambers.empty()) {
    heart.chambers.push_back({"First chamber", static_cast<std::uint32_t>(heart.triangles.size())});
  }
  heart.chambers.push_back({"Neighbour", static_cast<std::uint32_t>(grown.mesh.triangles.size())});
  heart.vertices_mm.insert(heart.vertices_mm.end(), grown.mesh.vertices_mm.begin(),
                           grown.mesh.vertices_mm.end());
  for (const auto& [a, b, c] : neighbour.mesh().triangles) {
    heart.triangles.push_back({first + a, first + b, first + c});
  }
  times_ms.insert(times_ms.end(), far_ms.begin(), far_ms.end());

  ActivationMap map = MapOf(std::move(heart), times_ms, {neighbour.At(focus.vertex)});
  map.start_vertex_count = first;
  return map;
}

ActivationMap FocusOutOfReach(const Wall& wall, Random& random) {
  std::vector<std::optional<double>> lat_ms = FocusNextDoor(wall, random).lat_ms;
  lat_ms.resize(wall.mesh().vertices_mm.size());
  return {wall.mesh(), std::move(lat_ms), {}};
}

}  // namespace nexttouch::simulation
