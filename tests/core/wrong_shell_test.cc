// Shells that are not the wall. The wall is always the whole globe.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <vector>

#include "tests/core/lab.h"

namespace nexttouch::globe {
namespace {

// The globe up to this height, closed with a flat false wall.
Mesh ClosedBelow(double top_mm) {
  Mesh mesh = Surface();
  for (Point& vertex : mesh.vertices_mm) vertex.z = std::min(vertex.z, top_mm);
  return mesh;
}

// Starts at the bottom, and follows the advice. A shell that grows reaches 4 mm above every touch.
std::vector<Proposal> Climb(double top_mm, bool grows, Point source, Random& random) {
  Procedure procedure({}, ClosedBelow(top_mm));
  std::vector proposals{procedure.Advise({.touches = Grid(Focus(source), {5, 0, -30}, random)})};
  while (proposals.size() < 40 && proposals.back().status != SearchStatus::kLocated) {
    const Point site = OnWall(proposals.back().next_touch.value_or(Point{}) + random.NormalPoint());
    Update update{.touches = {{site, Focus(source)(site) + 2 * random.Normal()}}};
    if (grows && site.z + 4 > top_mm) update.anatomy = ClosedBelow(top_mm = site.z + 4);
    proposals.push_back(procedure.Advise(update));
  }
  return proposals;
}

bool SaysItLooksBeyond(const Proposal& proposal) {
  return proposal.beyond_anatomy && proposal.reason.find("off the anatomy") != std::string::npos;
}

TEST(ClosedShell, IsLookedPastAndDoubtedHoweverMuchOfTheWallItHolds) {
  Random random = Seeded(1);
  for (const double top_mm : {-10, 12}) {
    const auto locates = [&] {
      const Point source = OnWall({random.Uniform(-12, 12), random.Uniform(-12, 12), 30});
      const std::vector<Proposal> proposals = Climb(top_mm, false, source, random);
      const AnatomyFit fit = proposals.back().anatomy_fit.value_or(AnatomyFit{});
      return Locates(proposals.back(), source) &&
             std::ranges::any_of(proposals, SaysItLooksBeyond) && fit.trust < 0.2 &&
             !fit.doubts.empty();
    };
    EXPECT_GE(Count(12, locates), 10) << top_mm;
  }
}

TEST(ClosedShell, ThatGrowsLeadsToTheSourceAndNotToItsBrink) {
  Random random = Seeded(2);
  const auto locates = [&] { return Locates(Climb(-18, true, kTop, random).back(), kTop); };
  EXPECT_GE(Count(10, locates), 9);
}

TEST(TrueShell, IsTrusted) {
  Random random = Seeded(3);
  const auto trusts = [&] {
    const AnatomyFit fit =
        Climb(kRadiusMm, false, kTop, random).back().anatomy_fit.value_or(AnatomyFit{0, {}, {}});
    return fit.trust > 0.8 && fit.doubts.empty();
  };
  EXPECT_GE(Count(8, trusts), 7);
}

// Swollen, shrunk, and drawn 6 mm to one side.
TEST(LooseShell, GetsAFindingOnTheWallThatWasTouched) {
  Random random = Seeded(4);
  for (const auto& [scale, shift] : {std::pair{1.15, Point{}}, {0.87, {}}, {1.0, {0, 0, 6}}}) {
    Mesh shell = Surface();
    for (Point& vertex : shell.vertices_mm) vertex = scale * vertex + shift;
    const auto on_the_wall = [&] {
      Procedure procedure({}, shell);
      const Proposal last = Follow(procedure, Focus(kTop), random).back();
      return Locates(last, kTop) && std::abs(MissMm(last.source_estimate, {}) - kRadiusMm) < 1.5;
    };
    EXPECT_GE(Count(8, on_the_wall), 7) << scale;
  }
}

}  // namespace
}  // namespace nexttouch::globe
