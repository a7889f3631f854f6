// What the search makes of the ECG onset and the cycle length.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "tests/core/lab.h"

namespace nexttouch::globe {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

using RhythmFacts = Lab;
INSTANTIATE_TEST_SUITE_P(WithAnatomy, RhythmFacts, ::testing::Bool());

TEST_P(RhythmFacts, SaysHowFarAFindingPrecedesTheEcgOrThatItWasNotChecked) {
  const Proposal checked = Finish({.ecg_onset_lat_ms = kFiresMs + 25}, Focus(kTop));
  const Proposal unchecked = Finish({}, Focus(kTop));
  ASSERT_EQ(checked.status, SearchStatus::kLocated);
  ASSERT_EQ(unchecked.status, SearchStatus::kLocated);
  const Finding sure = checked.finding.value_or(Finding{});
  const Finding unsure = unchecked.finding.value_or(Finding{});
  EXPECT_NEAR(sure.ecg_lead_ms.value_or(0), 25, 4);
  EXPECT_GT(sure.on_wall_probability, 0.95);
  EXPECT_FALSE(unsure.ecg_lead_ms);
  EXPECT_THAT(unchecked.reason, HasSubstr("not checked"));
  EXPECT_GT(unsure.on_wall_probability, 0.5);
  EXPECT_LT(unsure.on_wall_probability, 0.9);
}

TEST_P(RhythmFacts, CallsASpotThatFiresAfterTheEcgOnsetABreakthrough) {
  const Proposal last = Finish({.ecg_onset_lat_ms = kFiresMs - 10}, Focus(kTop), 25);
  EXPECT_EQ(last.status, SearchStatus::kNotFocal);
  EXPECT_EQ(last.not_focal_cause, NotFocalCause::kSourceElsewhere);
  const Breakthrough breakthrough = last.breakthrough.value_or(Breakthrough{});
  EXPECT_LT(Distance(breakthrough.place, kTop), 5);
  EXPECT_GT(breakthrough.look_direction.z, 0.9);
  EXPECT_LT(last.finding.value_or(Finding{{}, 1}).on_wall_probability, 0.5);
}

TEST_P(RhythmFacts, LocatesNoSpotThatIsAboutAsLikelyABreakthroughAsASource) {
  const Update map{.touches = Scattered(Focus(kTop), 1500, random_)};
  const Proposal sure = Start({.ecg_onset_lat_ms = kFiresMs + 25}).Advise(map);
  ASSERT_EQ(sure.status, SearchStatus::kLocated);
  int findings = 0;
  int breakthroughs = 0;
  for (int lead_ms = 4; lead_ms < 20; ++lead_ms) {
    const Proposal proposal = Start({.ecg_onset_lat_ms = kFiresMs + lead_ms}).Advise(map);
    if (proposal.status == SearchStatus::kLocated) {
      ++findings;
      EXPECT_GE(proposal.finding.value_or(Finding{}).on_wall_probability, 0.7) << lead_ms;
    } else if (proposal.status == SearchStatus::kNotFocal) {
      ++breakthroughs;
      EXPECT_LT(proposal.finding.value_or(Finding{{}, 1}).on_wall_probability, 0.5) << lead_ms;
    }
  }
  EXPECT_GE(findings, 3);
  EXPECT_GE(breakthroughs, 3);
}

// One beat gives the way to the source, and the onset says how far to go.
TEST_P(RhythmFacts, EstimatesTheSourceBetterFromOneBeatWithTheEcgOnset) {
  double with_mm = 0;
  double without_mm = 0;
  for (int trial = 0; trial < 20; ++trial) {
    const Update beat{.touches = Grid(Focus(kTop), OnWall({30, 0, 30 - 3.0 * trial}), random_, 2)};
    with_mm +=
        MissMm(Start({.ecg_onset_lat_ms = kFiresMs + 27}).Advise(beat).source_estimate, kTop);
    without_mm += MissMm(Start().Advise(beat).source_estimate, kTop);
  }
  EXPECT_LT(with_mm, 0.95 * without_mm);
}

TEST_P(RhythmFacts, SetsAsideAnEcgOnsetOnAnotherClock) {
  for (const double off_ms : {-300, 150}) {
    const Proposal last = Finish({.ecg_onset_lat_ms = kFiresMs + off_ms}, Focus(kTop));
    EXPECT_EQ(last.status, SearchStatus::kLocated);
    EXPECT_THAT(last.warnings, Contains(IsWarning(WarningCode::kEcgOnsetContradicted)));
    EXPECT_FALSE(last.finding.value_or(Finding{0}).ecg_lead_ms);
  }
}

// The window opens 30 ms after the focus fires, so the focus reads as late.
Field Wrapped(Point source, double cycle_ms) {
  return [=](Point p) { return std::fmod(Focus(source)(p) - kFiresMs - 30 + cycle_ms, cycle_ms); };
}

TEST_P(RhythmFacts, FindsAFocusThatTheWindowWrapsEvenIfTheCycleIsALittleOff) {
  for (const double told_ms : {300, 294, 306}) {
    const Point source = Anywhere(random_);
    const Proposal last = Finish({.cycle_length_ms = told_ms}, Wrapped(source, 300));
    EXPECT_EQ(last.status, SearchStatus::kLocated) << told_ms;
    EXPECT_LT(MissMm(last.source_estimate, source), 6) << told_ms;
    EXPECT_THAT(last.warnings, IsEmpty()) << told_ms;
  }
}

TEST_P(RhythmFacts, SaysWhenTheTouchesContradictTheCycleLength) {
  const auto map = [&](double told_ms, const Field& field) {
    return Start({.cycle_length_ms = told_ms})
        .Advise({.touches = Scattered(field, 300, random_, 1)});
  };
  const Proposal wrong = map(335, Wrapped(kTop, 300));
  EXPECT_THAT(wrong.warnings, Contains(IsWarning(WarningCode::kCycleLengthContradicted)));
  EXPECT_LT(MissMm(wrong.source_estimate, kTop), 5);
  const Proposal too_short = map(100, Focus(kTop, 0.5));
  EXPECT_THAT(too_short.warnings, Contains(IsWarning(WarningCode::kCycleLengthContradicted)));
  EXPECT_LT(MissMm(too_short.source_estimate, kTop), 5);
}

TEST_P(RhythmFacts, CallsACircuitACircuitWhenItKnowsTheCycle) {
  const Field circuit = [](Point p) { return 240 * std::atan2(p.y, p.x) / (2 * std::numbers::pi); };
  int flagged = 0;
  for (int trial = 0; trial < 8; ++trial) {
    const Proposal last = Finish({.cycle_length_ms = 240}, circuit);
    EXPECT_NE(last.status, SearchStatus::kLocated) << "trial " << trial;
    EXPECT_THAT(last.warnings,
                ::testing::Not(Contains(IsWarning(WarningCode::kCycleLengthContradicted))));
    flagged += last.not_focal_cause == NotFocalCause::kCircuit ? 1 : 0;
  }
  EXPECT_GE(flagged, 5);
}

}  // namespace
}  // namespace nexttouch::globe
