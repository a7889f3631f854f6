#include "nexttouch/simulation/chambers.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "nexttouch/core/invalid_input.h"
#include "nexttouch/simulation/activation_map.h"

namespace nexttouch::simulation {
namespace {

// Each edge, in the direction that a triangle runs along it.
std::set<std::pair<std::uint32_t, std::uint32_t>> HalfEdges(const Mesh& mesh) {
  std::set<std::pair<std::uint32_t, std::uint32_t>> edges;
  for (const auto& [a, b, c] : mesh.triangles) edges.insert({{a, b}, {b, c}, {c, a}});
  return edges;
}

void ExpectSphereWithOpenings(const Mesh& mesh, std::size_t openings) {
  const auto half_edges = HalfEdges(mesh);
  EXPECT_EQ(half_edges.size(), 3 * mesh.triangles.size()) << "not an oriented surface";
  std::map<std::uint32_t, std::uint32_t> rim;
  double longest_mm = 0;
  for (const auto& [from, to] : half_edges) {
    if (!half_edges.contains({to, from})) rim[from] = to;
    longest_mm = std::max(longest_mm, Distance(mesh.vertices_mm[from], mesh.vertices_mm[to]));
  }
  EXPECT_LT(longest_mm, 5);

  // Euler: V - E + F = 2 - openings.
  const std::size_t edges = (half_edges.size() + rim.size()) / 2;
  EXPECT_EQ(mesh.vertices_mm.size() + mesh.triangles.size() + openings, edges + 2);
  std::size_t loops = 0;
  for (; !rim.empty(); ++loops) {
    for (auto edge = rim.extract(rim.begin()); edge;) edge = rim.extract(edge.mapped());
  }
  EXPECT_EQ(loops, openings);
}

TEST(Chambers, VentricleHasTwoValves) { ExpectSphereWithOpenings(Ventricle(), 2); }

TEST(Chambers, AtriumHasAValveAndFourVeins) { ExpectSphereWithOpenings(Atrium(), 5); }

TEST(SimulateFocus, SourceIsEarliestAndTheWaveHasAHeartsSpeed) {
  const Mesh atrium = Atrium();
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    const ActivationMap map = SimulateFocus(atrium, seed);
    ASSERT_EQ(map.source.size(), 1U);
    for (std::size_t i = 0; i < map.lat_ms.size(); ++i) {
      const double distance_mm = DistanceToSourceMm(map, atrium.vertices_mm[i]);
      const double delay_ms = map.lat_ms[i].value_or(-1000) + 30;
      ASSERT_GE(delay_ms, distance_mm / 3);
      ASSERT_LE(delay_ms, distance_mm / 0.05);
    }
  }
}

TEST(SimulateFocus, SeedNamesTheCase) {
  const Mesh ventricle = Ventricle();
  const ActivationMap map = SimulateFocus(ventricle, 7);
  EXPECT_EQ(map.lat_ms, SimulateFocus(ventricle, 7).lat_ms);
  EXPECT_NE(map.source, SimulateFocus(ventricle, 8).source);
}

TEST(SimulateFocus, CrossesSeamsAndLeavesStrayPiecesOut) {
  const Mesh mesh{{{50, 0, 0},
                   {51, 0, 0},
                   {50, 1, 0},  // A stray triangle.
                   {0, 0, 0},
                   {1, 0, 0},
                   {0, 1, 0},
                   {1, 0, 0},
                   {1, 1, 0},
                   {0, 1, 0}},
                  {{0, 1, 2}, {3, 4, 5}, {6, 7, 8}}};
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    const ActivationMap map = SimulateFocus(mesh, seed);
    EXPECT_FALSE(map.lat_ms[0]);
    EXPECT_TRUE(map.lat_ms[3] && map.lat_ms[7]);
  }
}

TEST(MeasuredMap, SourceIsAllWithinTwoMillisecondsOfTheEarliest) {
  const Mesh points{{{0, 0, 0}, {1, 0, 0}, {2, 0, 0}, {3, 0, 0}}, {}};
  const ActivationMap map = MeasuredMap(points, {std::nullopt, 20, 22, 22.1});
  EXPECT_EQ(map.source, (std::vector<Point>{{1, 0, 0}, {2, 0, 0}}));
  EXPECT_EQ(DistanceToSourceMm(map, {5, 4, 0}), 5);
  EXPECT_THROW(MeasuredMap(points, {}), InvalidInput);
}

}  // namespace
}  // namespace nexttouch::simulation
