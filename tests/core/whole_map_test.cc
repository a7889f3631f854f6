// A finished map, sent unasked.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <vector>

#include "core/src/history.h"
#include "core/src/posterior/touches/readings.h"
#include "tests/core/lab.h"

namespace nexttouch::globe {
namespace {

using WholeMap = Lab;
INSTANTIATE_TEST_SUITE_P(WithAnatomy, WholeMap, ::testing::Bool());

TEST_P(WholeMap, CallsAMapWithTwoEquallyEarlySitesNotFocal) {
  const Field both = [](Point p) { return std::min(Focus(kTop)(p), Focus({0, 0, -30})(p)); };
  const Proposal proposal = Start().Advise({.touches = Scattered(both, 1500, random_, 2)});
  EXPECT_EQ(proposal.status, SearchStatus::kNotFocal);
  EXPECT_EQ(proposal.not_focal_cause, NotFocalCause::kSeveralEarlySites);
}

// As where Purkinje fibres spread the wave: its first 5 ms cover 40 mm of wall.
TEST_P(WholeMap, ThatAWaveCrossesTooFastForMuscleHasNoSourceOnIt) {
  for (int trial = 0; trial < 4; ++trial) {
    const Update map{.touches = Scattered(Focus(Anywhere(random_), 4), 500, random_, 1)};
    const Proposal proposal = Start().Advise(map);
    EXPECT_EQ(proposal.not_focal_cause, NotFocalCause::kSourceElsewhere) << proposal.reason;
    // Without anatomy the depth is free, and with it the width.
    if (!GetParam()) continue;
    EXPECT_THAT(proposal.reason, ::testing::ContainsRegex("about (3[5-9]|4[0-9]) mm across"));
  }
}

TEST(Pools, OfADenseMapLieThickestNearTheSourceAndAverageNoWideStretchOfWall) {
  Random random = Seeded(1);
  History history({});
  history.Apply({.touches = Scattered(Focus(kTop), 2000, random)});
  const posterior::Sample sample = posterior::TakeSample(history, {});
  posterior::TouchList touches;
  for (const posterior::SampledTouch& touch : sample.touches) touches.push_back(&touch);
  const std::vector<posterior::Reading> readings = posterior::Pool(touches, sample).list;
  EXPECT_LE(readings.size(), posterior::kMostReadings);
  // That is a sixteenth of the wall.
  const auto is_near = [](const posterior::Reading& r) { return Distance(r.position, kTop) < 15; };
  EXPECT_GT(std::ranges::count_if(readings, is_near), readings.size() / 3);
  for (const posterior::Reading& reading : readings)
    EXPECT_GT(Norm(reading.position), kRadiusMm - 1);
}

TEST(WholeMapOnAShell, ShowsThePictureOfTheFitThatGaveItsEstimate) {
  Random random = Seeded(2);
  const Mesh surface = Surface();
  Procedure procedure({}, surface);
  const Proposal proposal =
      procedure.Advise({.touches = Scattered(Focus(OnWall({20, 9, 5})), 1000, random, 7)});
  const FittedMap map = procedure.FitMap(surface);
  Point middle;
  for (std::size_t v = 0; v < surface.vertices_mm.size(); ++v)
    middle += map.source_probability[v] * surface.vertices_mm[v];
  EXPECT_LT(MissMm(proposal.source_estimate, OnWall(middle)), 1);
}

TEST_P(WholeMap, GetsMorePreciseAsAFinishedMapGrows) {
  const auto mean_miss_mm = [&](int points) {
    constexpr int kTrials = 24;
    double sum_mm = 0;
    for (int trial = 0; trial < kTrials; ++trial) {
      const Point source = Anywhere(random_);
      const Update map{.touches = Scattered(Focus(source), points, random_, 7)};
      sum_mm += MissMm(Start().Advise(map).source_estimate, source);
    }
    return sum_mm / kTrials;
  };
  const double sparse_mm = mean_miss_mm(100);
  const double dense_mm = mean_miss_mm(4000);
  EXPECT_LT(dense_mm, 1.5);
  EXPECT_LT(dense_mm, 0.6 * sparse_mm);
}

}  // namespace
}  // namespace nexttouch::globe
