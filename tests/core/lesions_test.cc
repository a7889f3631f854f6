// Burns that did not end the arrhythmia.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <vector>

#include "tests/core/lab.h"

namespace nexttouch::globe {
namespace {

using ::testing::HasSubstr;

constexpr double kLesionMm = 4;

Update BurnAt(const Proposal& proposal) {
  return {.failed_lesions = {{proposal.source_estimate.value_or(Point{}), kLesionMm}}};
}

// All the wall within 7 mm of the top fires at once, so times cannot tell where in it the source
// is.
double FlatTop(Point p) { return std::max(Focus(kTop, 0.5)(p), kFiresMs + 14); }

using Lesions = Lab;
INSTANTIATE_TEST_SUITE_P(WithAnatomy, Lesions, ::testing::Bool());

TEST_P(Lesions, MoveTheEstimateOffTheBurntSpotUntilTheyAreWithdrawn) {
  const auto moves = [&] {
    Procedure procedure = Start();
    const Proposal before = Follow(procedure, FlatTop, random_).back();
    const Point burnt = before.source_estimate.value_or(Point{});
    const Proposal after = procedure.Advise(BurnAt(before));
    EXPECT_GT(MissMm(after.next_touch, burnt), kLesionMm);
    const Proposal again = procedure.Advise({.withdrawn_lesions = {1}});
    EXPECT_EQ(again.source_estimate, before.source_estimate);
    EXPECT_EQ(again.reason, before.reason);
    return MissMm(after.source_estimate, burnt) > 2.5 && MissMm(after.source_estimate, kTop) < 10;
  };
  EXPECT_GE(Count(10, moves), 7);
}

TEST_P(Lesions, ThatKeepFailingPutTheSourceDeepOrElsewhere) {
  for (const auto onset_ms : {std::optional<double>(), std::optional(kFiresMs + 25)}) {
    Procedure procedure = Start({.ecg_onset_lat_ms = onset_ms});
    Proposal last = procedure.Advise({.touches = Scattered(Focus(kTop), 1500, random_, 1)});
    int burns = 0;
    for (; burns < 6 && last.status == SearchStatus::kLocated; ++burns) {
      const double on_wall = last.finding.value_or(Finding{}).on_wall_probability;
      last = procedure.Advise(BurnAt(last));
      EXPECT_LT(last.finding.value_or(Finding{{}, 1}).on_wall_probability, on_wall);
    }
    EXPECT_GE(burns, 2);
    EXPECT_LE(burns, 4);
    EXPECT_EQ(last.not_focal_cause, NotFocalCause::kSourceElsewhere);
    EXPECT_EQ(last.finding.value_or(Finding{}).lesion_count, burns);
    EXPECT_GT(last.breakthrough.value_or(Breakthrough{}).look_direction.z, 0.9);
    EXPECT_THAT(last.reason, HasSubstr("failed burns"));
  }
}

TEST_P(Lesions, FarFromTheSourceLeaveTheFindingAlone) {
  Procedure procedure = Start();
  const Proposal before = procedure.Advise({.touches = Scattered(Focus(kTop), 1500, random_, 1)});
  Update burns;
  for (int i = 0; i < 100; ++i) {
    burns.failed_lesions.push_back({OnWall(5 * random_.NormalPoint() - kTop), kLesionMm});
  }
  const Proposal after = procedure.Advise(burns);
  EXPECT_EQ(after.status, SearchStatus::kLocated);
  EXPECT_LT(MissMm(after.source_estimate, before.source_estimate.value_or(Point{})), 0.01);
  EXPECT_EQ(after.finding.value_or(Finding{{}, 0, 0, 0, 1}).lesion_count, 0);
}

TEST(LesionsAndPaces, AreTiedToTheFrameThatTheyWereSentIn) {
  Random random = Seeded(1);
  Procedure procedure({}, Surface());
  procedure.Advise({.touches = Scattered(Focus(kTop), 30, random),
                    .paces = {{kTop, 0.98}, {OnWall({9, 0, 30}), 0.9}},
                    .failed_lesions = {{kTop, kLesionMm}}});
  const Proposal moved = procedure.Advise({.frame_moved = true, .paces = {{kTop, 0.9}}});
  ASSERT_EQ(moved.frame_moves.size(), 1);
  EXPECT_EQ(moved.frame_moves[0].first_touch, 31);
  EXPECT_EQ(moved.frame_moves[0].first_pace, 3);
  EXPECT_EQ(moved.frame_moves[0].first_lesion, 2);
}

}  // namespace
}  // namespace nexttouch::globe
