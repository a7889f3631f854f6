// What false beats must not be taken for, be they of one electrode or of many.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <vector>

#include "tests/core/lab.h"

namespace nexttouch::globe {
namespace {

using FalseBeats = Lab;
INSTANTIATE_TEST_SUITE_P(WithAnatomy, FalseBeats, ::testing::Bool());

constexpr Point kBottom{0, 0, -kRadiusMm};

// The worst case: the search starts at the rarer focus, where the commoner wave ends. So early
// beats lie beside very late ones.
TEST_P(FalseBeats, OfASecondFocusAreSeldomTakenForACircuit) {
  constexpr double kSpeedMmPerMs = 0.45;
  int circuits = 0;
  for (int trial = 0; trial < 20; ++trial) {
    Procedure procedure = Start();
    Point aim = kBottom;
    bool circuit = false;
    for (int beat = 0; beat < 25; ++beat) {
      const Point site = OnWall(aim + (beat < 6 ? 8 : 1) * random_.NormalPoint());
      const Field wave = Focus(random_.Chance(0.3) ? kBottom : kTop, kSpeedMmPerMs);
      const Proposal proposal = procedure.Advise({.touches = {{site, wave(site)}}});
      circuit = circuit || proposal.not_focal_cause == NotFocalCause::kCircuit;
      if (beat >= 5) aim = proposal.next_touch.value_or(aim);
    }
    circuits += circuit ? 1 : 0;
  }
  EXPECT_LE(circuits, 4);
}

TEST_P(FalseBeats, ThatTheCatheterSetOffAreNoSecondEarlySite) {
  const Point bump = OnWall({30, 0, -10});
  const auto locates = [&] {
    Procedure procedure = Start();
    std::vector<Touch> map = Scattered(Focus(kTop), 400, random_, 1);
    std::erase_if(map, [&](const Touch& touch) { return Distance(touch.position, bump) < 20; });
    procedure.Advise({.touches = map});
    const Proposal proposal = procedure.Advise({.touches = Grid(Focus(bump, 0.6), bump, random_)});
    EXPECT_NE(proposal.status, SearchStatus::kNotFocal) << proposal.reason;
    return Locates(proposal, kTop, 5);
  };
  EXPECT_GE(Count(6, locates), 4);
}

TEST_P(FalseBeats, OfAGridAreOutvotedWholeHoweverManyBeatsThereAre) {
  Procedure procedure = Start();
  Proposal proposal;
  std::vector<TouchId> false_touches;
  for (int beat = 0; beat < 21; ++beat) {
    const bool is_false = beat % 3 == 2;
    const Point aim = kTop + 3 * random_.NormalPoint();
    const std::vector<Touch> touches = Grid(Focus(is_false ? kBottom : kTop), aim, random_);
    for (std::size_t i = 1; is_false && i <= touches.size(); ++i) {
      false_touches.push_back(procedure.touch_count() + i);
    }
    proposal = procedure.Advise({.touches = touches});
  }
  EXPECT_THAT(proposal.distrusted, ::testing::ElementsAreArray(false_touches));
  EXPECT_EQ(std::ranges::count(proposal.doubts, DoubtCause::kFalseReading, &Doubt::cause), 0);
  EXPECT_LT(MissMm(proposal.source_estimate, kTop), 3);
}

TEST_P(FalseBeats, CannotShrinkTheRadiusToAQuarterHoweverManyElectrodesTheyHave) {
  for (int trial = 0; trial < 4; ++trial) {
    const Point source = Anywhere(random_);
    Procedure procedure = Start();
    const Proposal before = procedure.Advise({.touches = Scattered(Focus(source), 3, random_)});
    const Proposal after = procedure.Advise({.touches = Grid(Focus(source), source, random_)});
    EXPECT_GT(after.radius95_mm, before.radius95_mm / 4 - 1e-9) << "trial " << trial;
  }
}

TEST_P(FalseBeats, OfASecondFocusSeldomMakeAFindingWithAGrid) {
  int false_findings = 0;
  int findings = 0;
  for (int trial = 0; trial < 16; ++trial) {
    Procedure procedure = Start();
    const Point other = OnWall({30, 0, -10});
    Proposal proposal;
    for (int beat = 0; beat < 30 && proposal.status != SearchStatus::kLocated; ++beat) {
      const bool rival = random_.Chance(0.3);
      proposal = procedure.Advise(
          {.touches = Grid(Focus(rival ? other : kTop),
                           proposal.next_touch.value_or(Anywhere(random_)), random_)});
    }
    findings += proposal.status == SearchStatus::kLocated ? 1 : 0;
    false_findings += Locates(proposal, other, 20) ? 1 : 0;
  }
  EXPECT_LE(false_findings, 3);
  EXPECT_GE(findings, 12);
}

// They read earlier than the source, and float 6 mm off the wall, so no touch can repeat them.
TEST_P(FalseBeats, ThatReadEarlyAreEachTriedAgainAndThenLeftAlone) {
  const std::array decoys{Point{24, 0, 0}, Point{-24, 0, 0}};
  const auto tries_both = [&] {
    Procedure procedure = Start();
    for (const Point decoy : decoys) procedure.Advise({.touches = {{decoy, kFiresMs - 25}}});
    const std::vector<Proposal> proposals = Follow(procedure, Focus(kTop), random_);
    return Locates(proposals.back(), kTop) && std::ranges::all_of(decoys, [&](Point decoy) {
             const auto visits = std::ranges::count_if(proposals, [&](const Proposal& proposal) {
               return MissMm(proposal.next_touch, decoy) < 12;
             });
             EXPECT_LE(visits, 15);
             return visits > 0;
           });
  };
  EXPECT_GE(Count(10, tries_both), 7);
}

}  // namespace
}  // namespace nexttouch::globe
