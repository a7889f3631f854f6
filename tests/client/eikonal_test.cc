#include "nexttouch/simulation/eikonal.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>

#include "nexttouch/simulation/random.h"

namespace nexttouch::simulation {
namespace {

using std::numbers::pi;
using Field = std::function<double(Point)>;

// The square from -1 to 1, cut into `cells` by `cells` with random diagonals, and put in `place`.
// With `cells` even, the middle vertex is the square's centre.
Mesh Sheet(std::uint32_t cells, const std::function<Point(double, double)>& place) {
  Mesh mesh;
  Random random(1);
  for (std::uint32_t row = 0; row <= cells; ++row) {
    for (std::uint32_t column = 0; column <= cells; ++column) {
      mesh.vertices_mm.push_back(place(2.0 * column / cells - 1, 2.0 * row / cells - 1));
      if (row == cells || column == cells) continue;
      const std::uint32_t a = row * (cells + 1) + column;
      const std::uint32_t c = a + cells + 1;
      if (random.Chance(0.5)) {
        mesh.triangles.insert(mesh.triangles.end(), {{a, a + 1, c}, {a + 1, c + 1, c}});
      } else {
        mesh.triangles.insert(mesh.triangles.end(), {{a, a + 1, c + 1}, {a, c + 1, c}});
      }
    }
  }
  return mesh;
}

Point Flat(double u, double v) { return {30 * u, 30 * v, 0}; }

double WorstErrorMs(const Mesh& mesh, const std::vector<double>& times, const Field& truth) {
  double worst = 0;
  for (std::size_t i = 0; i < times.size(); ++i) {
    worst = std::max(worst, std::abs(times[i] - truth(mesh.vertices_mm[i])));
  }
  return worst;
}

// With the truth given on the sheet's border, how well is the inside found?
double ErrorFromBorderMs(const Mesh& mesh, const std::vector<Conduction>& tissue,
                         const Field& truth) {
  std::vector<Onset> onsets;
  for (std::uint32_t i = 0; i < mesh.vertices_mm.size(); ++i) {
    const Point p = mesh.vertices_mm[i];
    if (std::max(std::abs(p.x), std::abs(p.y)) == 30) onsets.push_back({i, truth(p)});
  }
  return WorstErrorMs(mesh, ArrivalTimesMs(mesh, tissue, onsets), truth);
}

// A first-order method: four times as fine is nearly four times as good, and the finer mesh is
// within 2% of the longest time. Paths along edges would stay 8% or more off.
void ExpectConvergence(const std::function<Point(double, double)>& place, const Conduction& tissue,
                       const Field& truth) {
  const auto relative_error = [&](std::uint32_t cells) {
    const Mesh mesh = Sheet(cells, place);
    const Onset centre{static_cast<std::uint32_t>(mesh.vertices_mm.size() / 2), 0};
    const auto times =
        ArrivalTimesMs(mesh, std::vector(mesh.triangles.size(), tissue), {&centre, 1});
    return WorstErrorMs(mesh, times, truth) / std::ranges::max(times);
  };
  const double fine = relative_error(160);
  EXPECT_LT(fine, 0.02);
  EXPECT_LT(fine, relative_error(40) / 2);
}

TEST(Eikonal, PlaneWaveAtAnyAngleToTheFibresIsExact) {
  const Mesh mesh = Sheet(20, Flat);
  const Point fibre = Direction({2, 1, 0});
  const std::vector tissue(mesh.triangles.size(), Conduction{fibre, 1.2, 0.4});
  for (int degrees = 0; degrees < 360; degrees += 25) {
    const Point normal{std::cos(degrees * pi / 180), std::sin(degrees * pi / 180), 0};
    const double speed = std::hypot(1.2 * Dot(normal, fibre), 0.4 * Norm(Cross(normal, fibre)));
    EXPECT_LT(ErrorFromBorderMs(mesh, tissue, [&](Point p) { return Dot(p, normal) / speed; }),
              1e-4)
        << degrees;
  }
}

TEST(Eikonal, PlaneWaveRefractsBySnellsLaw) {
  const Mesh mesh = Sheet(20, Flat);
  std::vector<Conduction> tissue;
  for (const auto& [a, b, c] : mesh.triangles) {
    const bool beyond = (mesh.vertices_mm[a] + mesh.vertices_mm[b] + mesh.vertices_mm[c]).y > 0;
    const double speed = beyond ? 0.5 : 1;
    tissue.push_back({.along_mm_per_ms = speed, .across_mm_per_ms = speed});
  }
  // The slowness along the interface is 0.6 ms/mm on both sides.
  const auto truth = [](Point p) { return 0.6 * p.x + p.y * std::sqrt((p.y > 0 ? 4 : 1) - 0.36); };
  EXPECT_LT(ErrorFromBorderMs(mesh, tissue, truth), 1e-4);
}

TEST(Eikonal, PointSourceGivesEllipses) {
  // The fibre's part out of the plane must not count.
  ExpectConvergence(Flat, {{3, 4, 7}, 1.2, 0.4}, [](Point p) {
    return std::hypot((0.6 * p.x + 0.8 * p.y) / 1.2, (0.8 * p.x - 0.6 * p.y) / 0.4);
  });
}

TEST(Eikonal, CylinderUnrolls) {
  const auto place = [](double u, double v) {
    return Point{12 * std::cos(2.5 * u), 12 * std::sin(2.5 * u), 30 * v};
  };
  ExpectConvergence(place, {{0, 0, 1}, 1, 0.5},
                    [](Point p) { return std::hypot(p.z, 12 * std::atan2(p.y, p.x) / 0.5); });
}

TEST(Eikonal, SphereGivesGreatCircles) {
  const auto place = [](double u, double v) { return 25 * Direction({u, v, 1 - u * u - v * v}); };
  ExpectConvergence(place, {{1, 0, 0}, 0.8, 0.8},
                    [](Point p) { return 25 * std::atan2(std::hypot(p.x, p.y), p.z) / 0.8; });
}

TEST(Eikonal, WaveGoesRoundAHoleAndNeverEntersIt) {
  Mesh mesh = Sheet(120, Flat);
  std::erase_if(mesh.triangles, [&](const Triangle& t) {
    const Point centre =
        (mesh.vertices_mm[t[0]] + mesh.vertices_mm[t[1]] + mesh.vertices_mm[t[2]]) / 3;
    return std::abs(centre.x) < 10 && std::abs(centre.y) < 15;
  });
  const Onset left{60 * 121, 0};
  const auto times =
      ArrivalTimesMs(mesh, std::vector<Conduction>(mesh.triangles.size()), {&left, 1});
  EXPECT_NEAR(times[60 * 121 + 120], 25 + 20 + 25, 1.4);  // By two corners of the hole.
  EXPECT_TRUE(std::isinf(times[60 * 121 + 60]));
}

TEST(Eikonal, DegenerateTrianglesConductAlongThemselves) {
  const Mesh mesh{{{0, 0, 0}, {1, 0, 0}, {3, 0, 0}, {3, 0, 0}}, {{0, 1, 2}, {2, 3, 3}, {1, 1, 1}}};
  const Onset onset{0, 10};
  EXPECT_EQ(ArrivalTimesMs(mesh, std::vector<Conduction>(3), {&onset, 1}),
            (std::vector<double>{10, 11, 13, 13}));
}

}  // namespace
}  // namespace nexttouch::simulation
