#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <string>
#include <vector>

#include "core/src/posterior/wall/shell.h"
#include "nexttouch/core/invalid_input.h"
#include "nexttouch/core/procedure.h"
#include "tests/core/globe.h"

namespace nexttouch {
namespace {

using globe::MissMm;
using globe::Random;
using posterior::Shell;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

// Every triangle has vertices of its own, as in an STL file. It has a hole round the south pole,
// a degenerate triangle, and a stray one inside.
Mesh DirtyGlobe() {
  const Mesh clean = globe::Surface();
  Mesh dirty;
  const auto add = [&](Point a, Point b, Point c) {
    const auto first = static_cast<std::uint32_t>(dirty.vertices_mm.size());
    dirty.vertices_mm.insert(dirty.vertices_mm.end(), {a, b, c});
    dirty.triangles.push_back({first, first + 1, first + 2});
  };
  add({0, 0, 20}, {4, 0, 20}, {0, 4, 20});
  add({0, 0, 0}, {1, 1, 1}, {2, 2, 2});
  for (const auto& [a, b, c] : clean.triangles) {
    if (clean.vertices_mm[a].z < -25) continue;
    add(clean.vertices_mm[a], clean.vertices_mm[b], clean.vertices_mm[c]);
  }
  return dirty;
}

TEST(ShellPaths, FollowGreatCirclesOnAGlobe) {
  const Shell shell(globe::Surface(60));
  Random random(1);
  for (int trial = 0; trial < 5; ++trial) {
    const Point start = globe::Anywhere(random);
    const std::vector<float> paths_mm = shell.PathsFrom(start);
    for (std::size_t site = 0; site < paths_mm.size(); ++site) {
      const double arc_mm = globe::ArcMm(start, shell.sites().position(site));
      if (shell.sites().weight[site] == 0) continue;
      ASSERT_NEAR(paths_mm[site], arc_mm, 0.5 + 0.03 * arc_mm);
    }
  }
}

TEST(ShellPaths, GoRoundAFoldInAMeshOfSixTriangles) {
  // Two sheets of 50 mm, 6 mm apart and joined along x = 50.
  Mesh fold;
  for (const Point corner : {Point{0, 0, 0}, {50, 0, 0}, {50, 0, 6}, {0, 0, 6}}) {
    fold.vertices_mm.insert(fold.vertices_mm.end(), {corner, corner + Point{0, 40, 0}});
  }
  fold.triangles = {{0, 1, 2}, {1, 2, 3}, {2, 3, 4}, {3, 4, 5}, {4, 5, 6}, {5, 6, 7}};
  const Shell shell(fold);
  EXPECT_NEAR(shell.PathsFrom(Point{10, 20, 0})[shell.NearestSite({10, 20, 6})], 86, 4);
}

TEST(Anatomy, ProposalsLieOnTheWallOfADirtyMesh) {
  Random random = globe::Seeded(2);
  const Point source{0, 0, globe::kRadiusMm};
  const Mesh dirty = DirtyGlobe();
  const auto locates = [&] {
    Procedure procedure({}, dirty);
    const std::vector<Proposal> proposals = globe::Follow(procedure, globe::Focus(source), random);
    for (const Proposal& proposal : proposals) {
      if (proposal.beyond_anatomy) continue;
      EXPECT_NEAR(MissMm(proposal.next_touch, {}), globe::kRadiusMm, 0.2);
      EXPECT_GT(proposal.next_touch.value_or(Point{}).z, -28);
    }
    return globe::Locates(proposals.back(), source, 4);
  };
  EXPECT_GE(globe::Count(6, locates), 5);
}

TEST(Anatomy, IsSetAsideIfItLiesInAnotherFrame) {
  Mesh elsewhere = globe::Surface();
  for (Point& vertex : elsewhere.vertices_mm) vertex.x += 200;
  Random random = globe::Seeded(3);
  const Point source = globe::Anywhere(random);
  Procedure procedure({}, elsewhere);
  const Proposal last = globe::Follow(procedure, globe::Focus(source), random).back();
  EXPECT_THAT(last.reason, HasSubstr("anatomy is set aside"));
  EXPECT_LT(MissMm(last.source_estimate, source), 5);
}

TEST(Anatomy, ThatHoldsNoSurfaceIsRefusedWithTheCause) {
  const std::vector<Point> corners{{0, 0, 0}, {30, 0, 0}, {0, 30, 0}};
  const std::vector<std::pair<Mesh, std::string>> cases{
      {{}, "anatomy.vertices_mm is empty"},
      {{corners, {}}, "anatomy.triangles is empty"},
      {{corners, {{0, 1, 3}}}, "anatomy.triangles[2] is 3"},
      {{corners, {{0, 1, 1}}}, "no triangle with an area"},
      {{{{0, 0, 0}, {1, NAN, 0}, {0, 1, 0}}, {{0, 1, 2}}}, "vertex[1].y"}};
  for (const auto& refused : cases) {
    EXPECT_THAT([&] { return Procedure({}, refused.first); },
                ThrowsMessage<InvalidInput>(HasSubstr(refused.second)));
  }
}

TEST(Anatomy, OfAnySizeGivesFiniteAdvice) {
  for (const double side_mm : {1.0, 30.0, kMaxCoordinateMm}) {
    Procedure procedure({}, {{{0, 0, 0}, {side_mm, 0, 0}, {0, side_mm, 0}}, {{0, 1, 2}}});
    const Proposal proposal =
        procedure.Advise({.touches = {{{0, 0, 0}, 0}, {{1, 0, 0}, 2}, {{0, 1, 0}, 1}}});
    EXPECT_TRUE(std::isfinite(MissMm(proposal.next_touch, {}) + proposal.radius95_mm)) << side_mm;
  }
}

}  // namespace
}  // namespace nexttouch
