// Each heart is checked by what a mapper would see in its map, beside a plain focus.

#include "nexttouch/simulation/hearts.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <set>

#include "nexttouch/core/invalid_input.h"
#include "nexttouch/simulation/chambers.h"
#include "tests/client/sheet.h"

namespace nexttouch::simulation {
namespace {

using Vertex = std::uint32_t;

constexpr double kNoTime = std::numeric_limits<double>::infinity();
constexpr double kFiresMs = -30;

double Lat(const ActivationMap& map, Vertex vertex) { return map.lat_ms[vertex].value_or(kNoTime); }
Point At(const ActivationMap& map, Vertex vertex) { return map.mesh.vertices_mm[vertex]; }

Vertex EarliestVertex(const ActivationMap& map) {
  return std::ranges::min_element(map.lat_ms, {}, [](auto lat) { return lat.value_or(kNoTime); }) -
         map.lat_ms.begin();
}

// The neighbours of each vertex, among those that have a time.
std::vector<std::set<Vertex>> Neighbours(const ActivationMap& map) {
  std::vector<std::set<Vertex>> neighbours(map.lat_ms.size());
  for (const Triangle& triangle : map.mesh.triangles) {
    for (const Vertex a : triangle) {
      for (const Vertex b : triangle) {
        if (a != b && map.lat_ms[a] && map.lat_ms[b]) neighbours[a].insert(b);
      }
    }
  }
  return neighbours;
}

// The vertices that fire before all round them.
std::vector<Vertex> EarlySpots(const ActivationMap& map) {
  const auto neighbours = Neighbours(map);
  std::vector<Vertex> spots;
  for (Vertex a = 0; a < neighbours.size(); ++a) {
    const auto later = [&](Vertex b) { return Lat(map, b) > Lat(map, a); };
    if (!neighbours[a].empty() && std::ranges::all_of(neighbours[a], later)) spots.push_back(a);
  }
  return spots;
}

// The middles of the edges that a wave would have to cross at under 0.1 mm/ms.
std::vector<Point> BlockedEdges(const ActivationMap& map) {
  std::vector<Point> blocked;
  for (const auto& [a, b, c] : map.mesh.triangles) {
    if (std::abs(Lat(map, a) - Lat(map, b)) > Distance(At(map, a), At(map, b)) / 0.1) {
      blocked.push_back((At(map, a) + At(map, b)) / 2);
    }
  }
  return blocked;
}

double AreaBeforeMm2(const ActivationMap& map, double lat_ms) {
  double area_mm2 = 0;
  for (const auto& [a, b, c] : map.mesh.triangles) {
    if (Lat(map, a) + Lat(map, b) + Lat(map, c) > 3 * lat_ms) continue;
    area_mm2 += Norm(Cross(At(map, b) - At(map, a), At(map, c) - At(map, a))) / 2;
  }
  return area_mm2;
}

// Walks from `vertex` against the wave, with times taken on a circle. Gives the time round the
// loop that the walk ends in, or 0 if it ends at a source.
double LoopUpstreamMs(const ActivationMap& map, Vertex vertex) {
  const auto neighbours = Neighbours(map);
  std::map<Vertex, double> walked_ms;
  double time_ms = 0;
  while (walked_ms.emplace(vertex, time_ms).second) {
    const Vertex here = vertex;
    double steepest = 0;
    double step_ms = 0;
    for (const Vertex next : neighbours[here]) {
      const double earlier_ms =
          std::remainder(Lat(map, here) - Lat(map, next), map.cycle_length_ms.value_or(0));
      const double slope = earlier_ms / Distance(At(map, here), At(map, next));
      if (slope <= steepest) continue;
      steepest = slope;
      step_ms = earlier_ms;
      vertex = next;
    }
    time_ms += step_ms;
  }
  return time_ms - walked_ms[vertex];
}

// Odd seeds are in the ventricle, and even ones in the atrium.
class Hearts : public testing::TestWithParam<std::uint64_t> {
 protected:
  static const Mesh& Chamber() {
    static const Mesh kVentricle = Ventricle();
    static const Mesh kAtrium = Atrium();
    return GetParam() % 2 == 1 ? kVentricle : kAtrium;
  }

  static ActivationMap Simulate(Heart heart) { return SimulateHeart(Chamber(), heart, GetParam()); }
};

INSTANTIATE_TEST_SUITE_P(Seeds, Hearts, testing::Values(1, 2, 3, 4));

TEST_P(Hearts, PlainFocusIsSmoothAndPrecedesTheEcg) {
  const ActivationMap map = Simulate(Heart::kFocus);
  EXPECT_EQ(EarlySpots(map), std::vector{EarliestVertex(map)});
  EXPECT_TRUE(BlockedEdges(map).empty());
  EXPECT_NEAR(map.ecg_onset_lat_ms.value_or(kNoTime) - Lat(map, EarliestVertex(map)), 27.5, 12.5);
  EXPECT_FALSE(map.cycle_length_ms);
}

TEST_P(Hearts, BlockIsAShortLineBesideTheFocus) {
  const ActivationMap map = Simulate(Heart::kBlock);
  const std::vector<Point> line = BlockedEdges(map);
  ASSERT_GT(line.size(), 10U);
  double nearest_mm = kNoTime;
  for (const Point point : line) {
    nearest_mm = std::min(nearest_mm, DistanceToSourceMm(map, point));
    EXPECT_LT(Distance(point, line.front()), 52);
  }
  EXPECT_NEAR(nearest_mm, 13, 9);
}

TEST_P(Hearts, DeepFocusComesUpLateAndBroad) {
  const ActivationMap map = Simulate(Heart::kDeep);
  const double first_ms = Lat(map, EarliestVertex(map));
  // 3 to 9 mm of muscle, crossed at 0.24 to 0.53 mm/ms, or a little less where the wall curves.
  EXPECT_GT(first_ms - kFiresMs, 4);
  EXPECT_LT(first_ms - kFiresMs, 38);
  EXPECT_GT(AreaBeforeMm2(map, first_ms + 2),
            2 * AreaBeforeMm2(Simulate(Heart::kFocus), kFiresMs + 2));
  EXPECT_EQ(DistanceToSourceMm(map, At(map, EarliestVertex(map))), 0);
}

TEST_P(Hearts, PurkinjeNetMakesFalseFociThatAreLaterThanTheTrueOne) {
  const ActivationMap map = Simulate(Heart::kPurkinje);
  const std::vector<Vertex> spots = EarlySpots(map);
  EXPECT_GT(spots.size(), 10U);
  for (const Vertex spot : spots) {
    const double distance_mm = DistanceToSourceMm(map, At(map, spot));
    if (distance_mm == 0) continue;
    EXPECT_GT(Lat(map, spot) - kFiresMs, 2 * 3 + distance_mm / 3.5);  // Two junctions and the net.
  }
}

TEST_P(Hearts, RoughTissueIsGrainyAndHidesItsFocus) {
  const ActivationMap map = Simulate(Heart::kRough);
  EXPECT_GT(DistanceToSourceMm(map, At(map, EarliestVertex(map))), 0);
  EXPECT_GT(EarlySpots(map).size(), 4U);
  const auto focus = std::ranges::find(map.mesh.vertices_mm, map.source.at(0));
  EXPECT_NEAR(Lat(map, focus - map.mesh.vertices_mm.begin()) - kFiresMs, 13, 12);
}

TEST_P(Hearts, WrappedIsThePlainFocusSeenThroughOneCycle) {
  const ActivationMap map = Simulate(Heart::kWrapped);
  const ActivationMap plain = Simulate(Heart::kFocus);
  const double cycle_ms = map.cycle_length_ms.value_or(0);
  const double opens_ms = Lat(map, EarliestVertex(map));
  for (Vertex vertex = 0; vertex < map.lat_ms.size(); ++vertex) {
    ASSERT_NEAR(std::remainder(Lat(map, vertex) - Lat(plain, vertex), cycle_ms), 0, 1e-9);
    ASSERT_LT(Lat(map, vertex), opens_ms + cycle_ms);
  }
  EXPECT_NEAR(Lat(map, EarliestVertex(plain)), kFiresMs + cycle_ms, 1e-9);
  EXPECT_EQ(LoopUpstreamMs(map, 0), 0);
  EXPECT_FALSE(map.ecg_onset_lat_ms);
}

TEST_P(Hearts, ReentryLeadsUpstreamIntoALoopOfOneCycle) {
  for (const Heart heart : {Heart::kCircuit, Heart::kReentry}) {
    const ActivationMap map = Simulate(heart);
    EXPECT_TRUE(map.source.empty());
    EXPECT_NEAR(map.cycle_length_ms.value_or(0), 315, 135);
    EXPECT_NEAR(LoopUpstreamMs(map, EarliestVertex(map)), map.cycle_length_ms.value_or(0), 1e-6);
  }
}

TEST_P(Hearts, BlurredIsTheCircuitWithABandOfEveryTimeAcrossItsSeam) {
  const ActivationMap sharp = Simulate(Heart::kCircuit);
  const ActivationMap map = Simulate(Heart::kBlurred);
  EXPECT_TRUE(map.source.empty());
  EXPECT_EQ(map.cycle_length_ms, sharp.cycle_length_ms);
  const double cycle_ms = map.cycle_length_ms.value_or(0);

  std::vector<double> errors_ms;
  for (Vertex vertex = 0; vertex < map.lat_ms.size(); ++vertex) {
    ASSERT_EQ(map.lat_ms[vertex].has_value(), sharp.lat_ms[vertex].has_value());
    if (map.lat_ms[vertex]) errors_ms.push_back(std::abs(Lat(map, vertex) - Lat(sharp, vertex)));
  }
  std::ranges::sort(errors_ms);
  EXPECT_NEAR(errors_ms[errors_ms.size() / 2], 3, 2);

  std::vector<double> seam_ms;
  for (const auto& [a, b, c] : map.mesh.triangles) {
    if (!map.lat_ms[a] || !map.lat_ms[b]) continue;
    // No step is left: it takes several mm to go from late to early.
    ASSERT_LT(std::abs(Lat(map, a) - Lat(map, b)) / Distance(At(map, a), At(map, b)), cycle_ms / 4);
    if (std::abs(Lat(sharp, a) - Lat(sharp, b)) > 0.9 * cycle_ms) seam_ms.push_back(Lat(map, a));
  }
  ASSERT_GT(seam_ms.size(), 5U);
  // In truth, all of the seam fires in the first or the last tenth of the cycle.
  const auto is_between = [&](double lat_ms) { return std::abs(lat_ms / cycle_ms - 0.5) < 0.4; };
  EXPECT_GT(std::ranges::count_if(seam_ms, is_between), 0.75 * seam_ms.size());
}

TEST_P(Hearts, AFocusNextDoorBreaksThroughLateAndOppositeItself) {
  const ActivationMap both = Simulate(Heart::kTwoChamber);
  const ActivationMap one = Simulate(Heart::kOutside);
  ASSERT_EQ(both.mesh.chambers.size(), 2U);
  EXPECT_EQ(both.mesh.chambers[0].triangle_count, Chamber().triangles.size());
  EXPECT_EQ(both.mesh.chambers[1].triangle_count,
            both.mesh.triangles.size() - Chamber().triangles.size());
  EXPECT_GE(EarliestVertex(both), Chamber().vertices_mm.size());
  EXPECT_EQ(both.start_vertex_count, Chamber().vertices_mm.size());

  EXPECT_TRUE(one.source.empty());
  EXPECT_TRUE(std::equal(one.lat_ms.begin(), one.lat_ms.end(), both.lat_ms.begin()));
  const Vertex breakthrough = EarliestVertex(one);
  const double gap_mm = DistanceToSourceMm(both, At(one, breakthrough));
  EXPECT_GT(gap_mm, 9);
  // At least 9 mm of septum, at no more than 0.5 mm/ms, and the rest at no more than 2.
  EXPECT_GT(Lat(one, breakthrough) - kFiresMs, 9 / 0.5 + std::max(0.0, gap_mm - 20) / 2);
}

// From a buried point, time squared grows as distance squared along any line of a flat wall.
TEST(SimulateHeart, DeepFocusLeavesAHyperbolaOnAFlatWall) {
  constexpr Vertex kSide = 60;
  const Mesh sheet = SquareSheet(kSide);
  for (std::uint64_t seed = 1; seed <= 5; ++seed) {
    const ActivationMap map = SimulateHeart(sheet, Heart::kDeep, seed);
    const Vertex above = EarliestVertex(map);
    const auto gain = [&](int step) {
      const Vertex site = above % kSide < kSide / 2 ? above + step : above - step;
      return std::pow(Lat(map, site) - kFiresMs, 2) - std::pow(Lat(map, above) - kFiresMs, 2);
    };
    EXPECT_NEAR(gain(2) / gain(1), 4, 1e-6);
    EXPECT_NEAR(1 / std::sqrt(gain(1)), 0.57, 0.33);  // The speed, in mm/ms.
  }
}

// A strip 10 mm wide, which nearly any line of block cuts through.
TEST(SimulateHeart, NoBlockShutsTheFocusIn) {
  Mesh strip = SquareSheet(60);
  for (Point& vertex : strip.vertices_mm) vertex = {2 * vertex.x, vertex.y / 6, 0};
  for (std::uint64_t seed = 1; seed <= 10; ++seed) {
    const auto times = SimulateHeart(strip, Heart::kBlock, seed).lat_ms;
    EXPECT_LT(std::ranges::count(times, std::optional<double>()), std::ssize(times) / 2);
  }
}

TEST(SimulateHeart, NeighbourKeepsClearOfAFoldedWall) {
  Mesh folded = SquareSheet(40);
  for (Point& vertex : folded.vertices_mm) vertex.z = 15 * std::sin(vertex.x / 3);
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    const std::vector<Point> both =
        SimulateHeart(folded, Heart::kTwoChamber, seed).mesh.vertices_mm;
    const ActivationMap wall{{}, {}, folded.vertices_mm};
    double gap_mm = kNoTime;
    for (std::size_t i = folded.vertices_mm.size(); i < both.size(); i += 5) {
      gap_mm = std::min(gap_mm, DistanceToSourceMm(wall, both[i]));
    }
    EXPECT_NEAR(gap_mm, 10, 0.1);
  }
}

TEST(SimulateHeart, SaysWhenAChamberHasNoRoom) {
  const Mesh speck{{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}, {{0, 1, 2}}};
  for (const Heart heart : {Heart::kBlock, Heart::kRough, Heart::kCircuit}) {
    EXPECT_THROW(SimulateHeart(speck, heart, 1), InvalidInput);
  }
  EXPECT_THROW(SimulateHeart({speck.vertices_mm, {}}, Heart::kReentry, 1), InvalidInput);
}

TEST(Chambers, VentricleApexPointsLeftDownAndForward) {
  const auto [left, superior, anterior] = VentricleAxes();
  EXPECT_NO_THROW(Validate(VentricleAxes()));
  EXPECT_NEAR(Distance(Cross(left, superior), anterior), 0, 1e-12);
  const Point apex = std::ranges::min(Ventricle().vertices_mm, {}, &Point::z);
  EXPECT_TRUE(Dot(apex, left) > 0 && Dot(apex, superior) < 0 && Dot(apex, anterior) > 0);
}

}  // namespace
}  // namespace nexttouch::simulation
