// The hearts whose focus is in the chamber next door. That chamber is grown on the given one, as
// the right ventricle lies on the left: a crescent whose inner wall follows the septum.

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "client/simulation/src/makers.h"
#include "client/simulation/src/tissue.h"

namespace nexttouch::simulation {
namespace {

constexpr double kSeptumThicknessMm = 10;
constexpr double kSeptumRadiusMm = 35;
constexpr double kCavityDepthMm = 20;
constexpr double kLongestRayMm = 2 * kSeptumThicknessMm;  // Beyond it, the wall itself is faster.
constexpr Vertex kSheetSide = 49;
constexpr Vertex kSeptalVertices = kSheetSide * kSheetSide;  // They come first in the neighbour.

// A sheet that is draped over the chamber from one side, a septum's thickness away. It bridges
// valves and hollows, so the two chambers never meet, whatever the shape.
class Drape {
 public:
  Drape(const Wall& wall, Point up) : up_(up) {
    constexpr std::size_t kMostSupports = 2000;
    for (std::size_t i = 0; i < wall.piece().size(); i += 1 + wall.piece().size() / kMostSupports) {
      supports_.push_back(wall.At(wall.piece()[i]));
    }
  }

  // The point of the wall that holds the sheet up over `point`.
  [[nodiscard]] Point SupportAt(Point point) const {
    return std::ranges::max(supports_, {}, [&](Point support) { return LiftMm(support, point); });
  }

  [[nodiscard]] Point Over(Point point) const {
    return point + LiftMm(SupportAt(point), point) * up_;
  }

 private:
  // Each support holds the sheet on a ball about it, from which it falls away at 45 degrees.
  [[nodiscard]] double LiftMm(Point support, Point point) const {
    const double height_mm = Dot(support - point, up_);
    const double aside_mm = Norm(support - point - height_mm * up_);
    if (aside_mm > kSeptumThicknessMm / std::numbers::sqrt2) {
      return height_mm + kSeptumThicknessMm * std::numbers::sqrt2 - aside_mm;
    }
    return height_mm + std::sqrt(kSeptumThicknessMm * kSeptumThicknessMm - aside_mm * aside_mm);
  }

  Point up_;
  std::vector<Point> supports_;
};

// Two sheets over one disc. The outer one bulges, and meets the inner one at the rim.
Mesh GrowNeighbour(const Wall& wall, Random& random) {
  const Point up = Direction(random.NormalPoint());
  const Point across = RandomTangent(up, random);
  const Drape drape(wall, up);
  const Point middle = drape.SupportAt(wall.Centre());

  Mesh sheets{std::vector<Point>(2 * kSeptalVertices), {}};
  for (Vertex a = 0; a < kSeptalVertices; ++a) {
    const Vertex row = a / kSheetSide;
    const Vertex column = a % kSheetSide;
    const double u = 2.0 * row / (kSheetSide - 1) - 1;
    const double v = 2.0 * column / (kSheetSide - 1) - 1;
    // This maps the square to the unit disc, where 1 - r^2 is (1 - u^2)(1 - v^2).
    const Point in_disc =
        u * std::sqrt(1 - v * v / 2) * across + v * std::sqrt(1 - u * u / 2) * Cross(up, across);
    const Point septal = drape.Over(middle + kSeptumRadiusMm * in_disc);
    sheets.vertices_mm[a] = septal;
    sheets.vertices_mm[kSeptalVertices + a] =
        septal + kCavityDepthMm * (1 - u * u) * (1 - v * v) * up;
    if (row + 1 == kSheetSide || column + 1 == kSheetSide) continue;
    const Vertex b = a + kSheetSide;
    for (const auto& [i, j, k] : {Triangle{a, a + 1, b}, Triangle{a + 1, b + 1, b}}) {
      sheets.triangles.push_back({i, j, k});
      sheets.triangles.push_back({kSeptalVertices + i, kSeptalVertices + k, kSeptalVertices + j});
    }
  }
  return sheets;
}

// Huygens' principle again: each point of the septum's far side sends straight rays through it.
std::vector<Onset> AcrossSeptum(const Wall& from, const std::vector<double>& times_ms,
                                const Wall& to, double speed_mm_per_ms) {
  std::vector<double> earliest_ms(to.mesh().vertices_mm.size(), kNever);
  // Every other vertex will do: they make a chequerboard.
  for (Vertex start = 0; start < kSeptalVertices; start += 2) {
    for (const Vertex end : to.piece()) {
      const double length_mm2 = SquaredDistance(from.At(start), to.At(end));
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

// The shortest of those rays, from a sample of the points, which carry a paced wave either way. The
// neighbour's vertices are numbered after the wall's.
std::vector<Pathway> SeptalPathways(const Wall& neighbour, const Wall& wall,
                                    double speed_mm_per_ms) {
  constexpr Vertex kStride = 5;
  const auto first = static_cast<Vertex>(wall.mesh().vertices_mm.size());
  std::vector<Pathway> pathways;
  for (Vertex start = 0; start < kSeptalVertices; start += kStride) {
    const auto squared_mm2 = [&](Vertex end) {
      return SquaredDistance(neighbour.At(start), wall.At(end));
    };
    const Vertex end = std::ranges::min(wall.piece(), {}, squared_mm2);
    const double length_mm = std::sqrt(squared_mm2(end));
    if (length_mm > kLongestRayMm) continue;
    pathways.push_back({first + start, end, length_mm / speed_mm_per_ms});
  }
  return pathways;
}

}  // namespace

ActivationMap FocusNextDoor(const Wall& wall, Random& random) {
  const Wall neighbour(GrowNeighbour(wall, random));
  const Mesh& grown = neighbour.mesh();
  const Onset focus{neighbour.Anywhere(random), kFiresMs};
  const std::vector<Conduction> far_tissue = RandomTissue(grown, {}, random);
  const std::vector<double> far_ms = ArrivalTimesMs(grown, far_tissue, {&focus, 1});
  const double septum_mm_per_ms = random.Uniform(0.3, 0.5);
  std::vector<Conduction> tissue = RandomTissue(wall.mesh(), {}, random);
  std::vector<double> times_ms =
      ArrivalTimesMs(wall.mesh(), tissue, AcrossSeptum(neighbour, far_ms, wall, septum_mm_per_ms));

  Mesh heart = wall.mesh();
  const auto first = static_cast<Vertex>(heart.vertices_mm.size());
  if (heart.chambers.empty()) {
    heart.chambers.push_back({"First chamber", static_cast<std::uint32_t>(heart.triangles.size())});
  }
  heart.chambers.push_back({"Neighbour", static_cast<std::uint32_t>(grown.triangles.size())});
  heart.vertices_mm.insert(heart.vertices_mm.end(), grown.vertices_mm.begin(),
                           grown.vertices_mm.end());
  for (const auto& [a, b, c] : grown.triangles) {
    heart.triangles.push_back({first + a, first + b, first + c});
  }
  times_ms.insert(times_ms.end(), far_ms.begin(), far_ms.end());
  tissue.insert(tissue.end(), far_tissue.begin(), far_tissue.end());

  ActivationMap map = MapOf(heart, times_ms, {neighbour.At(focus.vertex)});
  map.start_vertex_count = first;
  map.myocardium = {.wall = std::move(heart),
                    .tissue = std::move(tissue),
                    .focus = neighbour.At(focus.vertex),
                    .onsets = {{first + focus.vertex, kFiresMs}},
                    .pathways = SeptalPathways(neighbour, wall, septum_mm_per_ms)};
  return map;
}

ActivationMap FocusOutOfReach(const Wall& wall, Random& random) {
  ActivationMap both = FocusNextDoor(wall, random);
  both.lat_ms.resize(wall.mesh().vertices_mm.size());
  return {.mesh = wall.mesh(),
          .lat_ms = std::move(both.lat_ms),
          .source = {},
          .myocardium = std::move(both.myocardium)};
}

}  // namespace nexttouch::simulation
