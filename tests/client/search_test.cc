#include "nexttouch/simulation/search.h"

#include <gtest/gtest.h>

#include <cmath>

#include "nexttouch/core/invalid_input.h"

namespace nexttouch::simulation {
namespace {

// Points 1 mm apart, `half_mm` each way from a source at the origin.
ActivationMap Plane(int half_mm) {
  ActivationMap map{{}, {}, {Point{}}};
  for (int x = -half_mm; x <= half_mm; ++x) {
    for (int y = -half_mm; y <= half_mm; ++y) {
      map.mesh.vertices_mm.push_back({1.0 * x, 1.0 * y, 0});
      map.lat_ms.emplace_back(std::hypot(x, y));
    }
  }
  return map;
}

Proposal Towards(Point point) {
  Proposal proposal;
  proposal.status = SearchStatus::kSearching;
  proposal.next_touch = proposal.source_estimate = point;
  return proposal;
}

TEST(Operator, DecapolarLiesInALineAwayFromTheSource) {
  const ActivationMap map = Plane(100);
  int straight = 0;
  for (std::uint64_t seed = 0; seed < 50; ++seed) {
    const std::vector<Reading> poles = Operator(map, {}, seed).PlaceDecapolar();
    ASSERT_EQ(poles.size(), 10U);
    for (const Reading& pole : poles) {
      EXPECT_GT(Norm(pole.truth.position), 15);
      EXPECT_EQ(pole.reported, pole.truth);
    }
    // Five gaps of 3 mm and four of 6, unless it has run into the border.
    const double length_mm = Distance(poles.front().truth.position, poles.back().truth.position);
    if (std::abs(length_mm - 39) < 4) ++straight;
  }
  EXPECT_GE(straight, 33);
}

TEST(Operator, SaysWhenAMapIsTooSmall) {
  EXPECT_THROW(Operator(Plane(1), {}, 1), InvalidInput);
  const ActivationMap small = Plane(8);
  EXPECT_THROW(Operator(small, {}, 1).PlaceDecapolar(), InvalidInput);
}

TEST(Operator, TouchesTheNearestPointWithData) {
  ActivationMap map = Plane(5);
  map.lat_ms[map.lat_ms.size() / 2].reset();
  EXPECT_EQ(Operator(map, {}, 1).TouchNear({0.2, 0.1, 9}).truth, (Touch{{1, 0, 0}, 1}));
}

TEST(Operator, NoiseHasTheStatedSize) {
  constexpr int kCount = 10'000;
  const ActivationMap map = Plane(15);
  Operator hands(map, {.lat_ms = 2, .position_mm = 0.5, .steering_mm = 3, .outlier_share = 0.1}, 1);
  double lat_squares = 0;
  double position_squares = 0;
  double steering_squares = 0;
  int early = 0;
  int late = 0;
  for (int i = 0; i < kCount; ++i) {
    const auto [truth, reported] = hands.TouchNear({});
    const double error_ms = reported.lat_ms - truth.lat_ms;
    if (std::abs(error_ms) > 9) {
      ++(error_ms < 0 ? early : late);
    } else {
      lat_squares += error_ms * error_ms;
    }
    position_squares += SquaredDistance(reported.position, truth.position);
    steering_squares += Dot(truth.position, truth.position);
  }
  EXPECT_NEAR(early, 500, 80);
  EXPECT_NEAR(late, 500, 80);
  EXPECT_NEAR(std::sqrt(lat_squares / (kCount - early - late)), 2, 0.06);
  EXPECT_NEAR(std::sqrt(position_squares / kCount / 3), 0.5, 0.01);
  EXPECT_NEAR(std::sqrt(steering_squares / kCount / 2), 3, 0.08);
}

TEST(Operator, StrayTouchesIgnoreTheAdvice) {
  const ActivationMap map = Plane(30);
  Operator hands(map, {.stray_share = 0.25}, 1);
  int strays = 0;
  for (int i = 0; i < 2000; ++i) strays += hands.TouchNear({}).truth.position == Point{} ? 0 : 1;
  EXPECT_NEAR(strays, 500, 70);
}

TEST(Search, EndsAtTheFirstTouchWithinFiveMillimetres) {
  double x = 9;
  const Search search = RunSearch(Plane(40), {}, 1, [&](auto&) { return Towards({--x, 0, 0}); });
  EXPECT_EQ(search.reached_at, 4U);  // 8, 7, 6, 5.
  EXPECT_EQ(search.steps.size(), 5U);
  EXPECT_FALSE(search.located_at);
}

TEST(Search, WaitsForTheVerdictOfAGuideThatHasOne) {
  int beats = 0;
  const Search search = RunSearch(Plane(40), {}, 1, [&](auto&) {
    Proposal proposal = Towards({0, 3, 0});
    proposal.radius95_mm = 4;
    if (++beats == 7) proposal.status = SearchStatus::kLocated;
    return proposal;
  });
  EXPECT_EQ(search.reached_at, 1U);
  EXPECT_EQ(search.located_at, 6U);
  EXPECT_EQ(search.steps.size(), 7U);
  EXPECT_EQ(search.steps.back().error_mm, 3);
}

TEST(Search, GivesUpAfterSixtyTouches) {
  const Search search = RunSearch(Plane(40), {}, 1, [](auto&) { return Towards({6, 0, 0}); });
  EXPECT_FALSE(search.reached_at);
  EXPECT_EQ(search.steps.size(), 61U);
}

}  // namespace
}  // namespace nexttouch::simulation
