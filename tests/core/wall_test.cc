// Where the search takes the wall to be, past an open edge or with no anatomy.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <vector>

#include "core/src/posterior/wall/facets.h"
#include "tests/core/lab.h"

namespace nexttouch::globe {
namespace {

TEST(OpenShell, IsTriedPastItsEdgeBeforeASourceThereIsLocated) {
  // The opening is as small as a valve, and the catheter cannot stay in it.
  constexpr double kEdgeHeightMm = 25;
  Mesh shell = Surface();
  std::erase_if(shell.triangles, [&](const Triangle& triangle) {
    return shell.vertices_mm[triangle[0]].z > kEdgeHeightMm;
  });
  const auto on_shell = [](Point p) {
    p = OnWall(p);
    if (p.z <= kEdgeHeightMm) return p;
    const double edge_mm = std::sqrt(std::pow(kRadiusMm, 2) - std::pow(kEdgeHeightMm, 2));
    return edge_mm * Direction({p.x, p.y, 0}) + Point{0, 0, kEdgeHeightMm};
  };
  const Point source = OnWall({20, 0, 22});
  Random random = Seeded(1);
  for (int trial = 0; trial < 4; ++trial) {
    Procedure procedure({}, shell);
    Proposal proposal;
    bool tried = false;
    for (int beat = 0; beat < 40 && proposal.status != SearchStatus::kLocated; ++beat) {
      const Point aim = proposal.next_touch.value_or(Anywhere(random));
      tried = tried || (proposal.beyond_anatomy && Distance(aim, source) < 20);
      const Point site = on_shell(aim + random.NormalPoint());
      proposal = procedure.Advise({.touches = {{site, Focus(source)(site) + random.Normal()}}});
    }
    EXPECT_EQ(proposal.status, SearchStatus::kLocated) << proposal.reason;
    EXPECT_TRUE(tried) << "trial " << trial;
  }
}

TEST(Facets, WeighDownASiteAboveThickTouchesButNotOneBesideThem) {
  std::vector<posterior::SampledTouch> touches;
  for (int x = -9; x <= 9; x += 3) {
    for (int y = -9; y <= 9; y += 3) touches.emplace_back().position = {1.0 * x, 1.0 * y, 0};
  }
  posterior::Sites sites;
  for (const Point site : {Point{1, 1, 0}, Point{1, 1, 6}, Point{30, 0, -4}}) sites.Add(site, 1);
  sites.Pad();
  posterior::WeighByFacets(touches, sites);
  EXPECT_FLOAT_EQ(sites.weight[0], 1);
  EXPECT_LT(sites.weight[1], 0.05);
  EXPECT_GT(sites.weight[2], 0.8);
}

TEST(FlatTouches, AreNotALineAndOnePlaceBesideIt) {
  std::vector<Point> places{{0, 0, 0}, {8, 0, 0}, {16, 0, 0}, {24, 0, 0}, {10, 30, 0}};
  EXPECT_FALSE(posterior::FlatPlane(places));
  places.push_back({20, 25, 0});
  EXPECT_TRUE(posterior::FlatPlane(places));
}

TEST(FlatTouches, GetAdviceNearTheirPlane) {
  Random random = Seeded(4);
  for (int trial = 0; trial < 10; ++trial) {
    const Point source{20 * random.Normal(), 20 * random.Normal(), 0};
    Update update;
    for (const Point site : {Point{0, 0, 0}, {10, 0, 0}, {0, 10, 0}, {12, 9, 0}}) {
      update.touches.push_back({site, Distance(site, source)});
    }
    EXPECT_LE(std::abs(Procedure().Advise(update).next_touch.value_or(kTop).z), 10);
  }
}

}  // namespace
}  // namespace nexttouch::globe
