// The anatomies that a lab gives, on walls whose shape is known by geometry.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <utility>

#include "nexttouch/core/invalid_input.h"
#include "nexttouch/simulation/search.h"
#include "tests/client/sheet.h"
#include "tests/client/towards.h"

namespace nexttouch::simulation {
namespace {

constexpr double kRadiusMm = 30;
constexpr Point kPole{0, 0, kRadiusMm};

// A ball about the origin with a source at its top, and a small hole at its bottom.
ActivationMap Globe() {
  ActivationMap map{SquareSheet(121), {}, {kPole}};
  for (Point& vertex : map.mesh.vertices_mm) {
    const double angle =
        0.99 * std::numbers::pi * std::max(std::abs(vertex.x), std::abs(vertex.y)) / 60;
    vertex = kRadiusMm * std::sin(angle) * Direction(vertex) + std::cos(angle) * kPole;
    map.lat_ms.emplace_back(kRadiusMm * angle);
  }
  map.mesh.chambers = {{"Globe", static_cast<std::uint32_t>(map.mesh.triangles.size())}};
  return map;
}

Point FirstCatheter(const ActivationMap& map, std::uint64_t seed) {
  Point middle;
  for (const Reading& pole : Operator(map, {}, seed).PlaceDecapolar()) {
    middle += pole.truth.position / 10;
  }
  return middle;
}

// Whether each edge is run along once in each direction.
bool IsClosed(const Mesh& mesh) {
  std::map<std::pair<std::uint32_t, std::uint32_t>, int> runs;
  for (const auto& [a, b, c] : mesh.triangles) {
    for (const auto& edge : {std::pair{a, b}, {b, c}, {c, a}}) ++runs[edge];
  }
  return std::ranges::all_of(runs, [&](const auto& run) {
    return run.second == 1 && runs.contains({run.first.second, run.first.first});
  });
}

// Negative if the triangles are wound inwards.
double VolumeMm3(const Mesh& mesh) {
  const std::vector<Point>& at = mesh.vertices_mm;
  double volume_mm3 = 0;
  for (const auto& [a, b, c] : mesh.triangles) volume_mm3 += Dot(at[a], Cross(at[b], at[c])) / 6;
  return volume_mm3;
}

double GapMm(const Mesh& mesh, Point point) {
  return DistanceToSourceMm({{}, {}, mesh.vertices_mm}, point);
}

TEST(KnownShell, AClosedSkinIsTheCapRoundTheFirstCatheterWithALid) {
  const ActivationMap map = Globe();
  for (std::uint64_t seed = 1; seed <= 5; ++seed) {
    const Mesh skin = KnownShell(map, {.shell_mm = 35, .skin = Skin::kClosed}, seed);
    EXPECT_TRUE(IsClosed(skin));
    EXPECT_EQ(skin.chambers.at(0),
              (NamedChamber{"Globe", static_cast<std::uint32_t>(skin.triangles.size())}));

    // Two balls meet in a circle, which lies this far from the globe's centre.
    const Point middle = FirstCatheter(map, seed);
    const double lid_mm =
        (kRadiusMm * kRadiusMm + Dot(middle, middle) - 35 * 35) / (2 * Norm(middle));
    const double height_mm = kRadiusMm - lid_mm;
    const double cap_mm3 = std::numbers::pi * height_mm * height_mm * (kRadiusMm - height_mm / 3);
    EXPECT_NEAR(VolumeMm3(skin) / cap_mm3, 1, 0.08);
    for (const Point vertex : skin.vertices_mm) {
      const double off_lid_mm = std::abs(Dot(vertex, Direction(middle)) - lid_mm);
      ASSERT_LT(std::min(std::abs(Norm(vertex) - kRadiusMm), off_lid_mm), 1.5);
    }
  }
}

TEST(KnownShell, ASkinRoundAFlatWallIsThinButClosed) {
  const ActivationMap map{SquareSheet(41), {}, {}};
  const Mesh skin = KnownShell(map, {.skin = Skin::kClosed}, 1);
  EXPECT_TRUE(IsClosed(skin));
  EXPECT_NEAR(VolumeMm3(skin) / (40 * 40), 0.6, 0.4);  // Its thickness, in mm.
}

TEST(KnownShell, ASwollenOneLiesTwoToSixMillimetresOutAndUnevenly) {
  const ActivationMap map = Globe();
  const Mesh shell = KnownShell(map, {.swelling_mm = 4}, 1);
  EXPECT_EQ(shell.triangles.size(), map.mesh.triangles.size());
  const auto [nearest, farthest] = std::ranges::minmax(shell.vertices_mm, {}, Norm);
  EXPECT_GT(Norm(nearest), kRadiusMm + 2);
  EXPECT_LT(Norm(farthest), kRadiusMm + 6);
  EXPECT_GT(Norm(farthest) - Norm(nearest), 1.5);
}

TEST(KnownShell, SaysWhenThereIsNothingToMakeItOf) {
  ActivationMap map = Globe();
  EXPECT_THROW(KnownShell(map, {.shell_mm = 0.01, .skin = Skin::kClosed}, 1), InvalidInput);
  map.mesh = {map.mesh.vertices_mm, {}};
  EXPECT_THROW(KnownShell(map, {.swelling_mm = 4}, 1), InvalidInput);
}

// What the guide is told when it sends the catheter to one place, again and again.
std::vector<Update> UpdatesAt(Point place, const ActivationMap& map, const Noise& noise) {
  std::vector<Update> updates;
  RunLabSearch(map, noise, 1, [&](const Update& update) {
    updates.push_back(update);
    return Towards(place);
  });
  return updates;
}

TEST(Search, AGrowingSkinIsSentAgainOnlyWhenTheCatheterMeetsNewWall) {
  ActivationMap map = Globe();
  map.source.clear();
  const Point far = -kRadiusMm * Direction(FirstCatheter(map, 1));
  const Noise noise{.shell_mm = 25, .skin = Skin::kGrowing};
  const Mesh first = KnownShell(map, noise, 1);
  EXPECT_GT(GapMm(first, far), 30);

  const std::vector<Update> updates = UpdatesAt(far, map, noise);
  const auto has_anatomy = [](const Update& update) { return update.anatomy.has_value(); };
  EXPECT_EQ(std::ranges::count_if(updates, has_anatomy), 1);
  const Mesh grown = updates.at(1).anatomy.value_or(Mesh{});
  EXPECT_TRUE(IsClosed(grown));
  EXPECT_LT(GapMm(grown, far), 3);
  EXPECT_LT(GapMm(grown, -1 * far), 3);
  EXPECT_GT(VolumeMm3(grown), 2 * VolumeMm3(first));

  const Noise closed{.shell_mm = 25, .skin = Skin::kClosed};
  EXPECT_TRUE(std::ranges::none_of(UpdatesAt(far, map, closed), has_anatomy));
}

TEST(Search, ASkinThatGrowsAfterAMoveIsInTheNewFrame) {
  ActivationMap map = Globe();
  map.source.clear();
  Random random(1);
  Mesh last;
  const auto wander = [&](const Update& update) {
    if (update.anatomy) last = *update.anatomy;
    const Point place = 1000 * Direction(random.NormalPoint());
    return Towards(place);
  };
  const Search search = RunLabSearch(map, {.skin = Skin::kGrowing, .move_mm = 10}, 1, wander);
  const Point centre = ToLabFrame({}, search.changes);
  EXPECT_GT(Norm(centre), 5);
  for (const Point vertex : last.vertices_mm) ASSERT_LT(Distance(vertex, centre), kRadiusMm + 1);
  EXPECT_GT(VolumeMm3(last), 3 * std::pow(kRadiusMm, 3));  // Most of the globe.
}

}  // namespace
}  // namespace nexttouch::simulation
