// The posterior strategy in a lab: many electrodes, rough tissue, and what is known of a touch.

#include "tests/core/lab.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <span>
#include <vector>

namespace nexttouch::globe {
namespace {

using ::testing::Contains;
using ::testing::Each;
using ::testing::HasSubstr;
using ::testing::Ne;

using InALab = Lab;
INSTANTIATE_TEST_SUITE_P(WithAnatomy, InALab, ::testing::Bool());

TEST_P(InALab, LaysAGridOnTheSourceWhateverTheJitter) {
  int beats = 0;
  for (int trial = 0; trial < 8; ++trial) {
    const Point source = Anywhere(random_);
    Procedure procedure = Start();
    Proposal proposal;
    for (int beat = 0; beat < 15 && proposal.status != SearchStatus::kLocated; ++beat, ++beats) {
      const double jitter_ms = 6 * random_.Normal();
      const Field jittered = [&](Point p) { return Focus(source)(p) + jitter_ms; };
      const Point aim = proposal.next_touch.value_or(Anywhere(random_));
      proposal = procedure.Advise({.touches = Grid(jittered, aim, random_)});
    }
    EXPECT_EQ(proposal.status, SearchStatus::kLocated) << "trial " << trial;
    EXPECT_LT(MissMm(proposal.source_estimate, source), 5) << "trial " << trial;
    const ModelSummary model = proposal.model.value_or(ModelSummary{});
    EXPECT_EQ(model.catheter_electrodes, 16);
    EXPECT_NEAR(model.catheter_radius_mm, 6 * std::numbers::sqrt2, 0.5);
  }
  EXPECT_LE(beats, 8 * 8);
}

TEST_P(InALab, IsNotOutvotedByTheSixteenReadingsOfABumpedBeat) {
  const Point bump = OnWall({30, 0, 15});
  Procedure procedure = Start();
  Proposal proposal = procedure.Advise({.touches = Grid(Focus(bump), bump, random_)});
  EXPECT_NE(proposal.status, SearchStatus::kLocated);
  for (int beat = 0; beat < 15 && proposal.status != SearchStatus::kLocated; ++beat) {
    proposal = procedure.Advise(
        {.touches = Grid(Focus(kTop), proposal.next_touch.value_or(kTop), random_)});
  }
  EXPECT_EQ(proposal.status, SearchStatus::kLocated);
  EXPECT_LT(MissMm(proposal.source_estimate, kTop), 5);
  ASSERT_GE(proposal.doubts.size(), 16);
  EXPECT_EQ(proposal.doubts[15].touch, 16);
  EXPECT_THAT(std::span(proposal.doubts).first(16), Each(IsDoubt(DoubtCause::kFalseBeat)));
}

TEST_P(InALab, RestsNoFindingOnOneBeatAndTellsBeatsByTheirTimes) {
  std::vector<Touch> touches;
  for (int i = 0; i < 60; ++i) {
    const Point site = OnWall(kTop + (i < 30 ? 5 : 14) * random_.NormalPoint());
    touches.push_back({site, Focus(kTop)(site) + random_.Normal()});
  }
  EXPECT_THAT(Start().Advise({.touches = touches}).reason, HasSubstr("Only one beat"));

  for (std::size_t i = 0; i < touches.size(); ++i) touches[i].acquired_s = 1e9 + 0.8 * i;
  EXPECT_EQ(Start().Advise({.touches = touches}).status, SearchStatus::kLocated);

  Procedure one_by_one = Start();
  Proposal proposal;
  for (Touch& touch : touches) {
    touch.acquired_s = 1e9;
    proposal = one_by_one.Advise({.touches = {touch}});
  }
  EXPECT_THAT(proposal.reason, HasSubstr("Only one beat"));
}

TEST_P(InALab, FindsTheMiddleOfALongFlatEarlyArea) {
  // An ellipse 20 mm long and 6 mm wide fires first, and its middle 3 ms after its rim.
  const Field flat = [](Point p) {
    const Point way = Direction({p.x, p.y, 0});
    const double ms = ArcMm(kTop, p) * std::hypot(0.9 * way.x, 3 * way.y);
    return std::max(ms - 9, (9 - ms) / 3);
  };
  constexpr int kTrials = 8;
  int held = 0;
  for (int trial = 0; trial < kTrials; ++trial) {
    const Proposal last = Finish({}, flat, 60);
    EXPECT_EQ(last.status, SearchStatus::kLocated) << "trial " << trial;
    held += MissMm(last.source_estimate, kTop) <= last.radius95_mm ? 1 : 0;
  }
  EXPECT_GE(held, kTrials - 1);
}

TEST_P(InALab, TakesALineOfBlockForNeitherACircuitNorASecondFocus) {
  // It runs 10 mm from the source, and the wave goes round its ends.
  const std::array ends{OnWall({10, -24, 15}), OnWall({10, 24, 15})};
  const Field blocked = [&](Point p) {
    const bool behind = p.x > 10 && p.z > 0.6 * std::abs(p.y);
    const Point end = ends[p.y > 0 ? 1 : 0];
    return (behind ? ArcMm(kTop, end) + ArcMm(end, p) : ArcMm(kTop, p)) / 0.45;
  };
  for (int trial = 0; trial < 8; ++trial) {
    Procedure procedure = Start();
    // Three behind the line, and two that show the wave going on long after them.
    for (const Point aim :
         {Point{13, -5, 26}, {13, 0, 26}, {13, 5, 26}, {0, 3, -30}, {3, 0, -30}}) {
      const Point site = OnWall(aim);
      procedure.Advise({.touches = {{site, blocked(site) + random_.Normal()}}});
    }
    const std::vector<Proposal> proposals = Follow(procedure, blocked, random_, 30, 2);
    EXPECT_EQ(proposals.back().status, SearchStatus::kLocated) << "trial " << trial;
    EXPECT_LT(MissMm(proposals.back().source_estimate, kTop), 5) << "trial " << trial;
    EXPECT_FALSE(proposals.back().other_focus) << "trial " << trial;
    EXPECT_THAT(proposals, Each(::testing::Field(&Proposal::status, Ne(SearchStatus::kNotFocal))));
  }
}

TEST_P(InALab, GivesUpOnAVeryLateTouchThatFloatedOffTheWall) {
  for (int trial = 0; trial < 4; ++trial) {
    Procedure procedure = Start();
    procedure.Advise({.touches = {{{5, 0, kRadiusMm - 9}, kFiresMs + 170}}});
    const Proposal last = Follow(procedure, Focus(kTop), random_, 25).back();
    EXPECT_EQ(last.status, SearchStatus::kLocated) << last.reason;
  }
}

TEST_P(InALab, GuidesToTheCommonerOfTwoFociAndReportsTheOther) {
  const Point other = OnWall({30, 0, -5});
  Procedure procedure = Start();
  Proposal proposal;
  for (int beat = 0; beat < 70; ++beat) {
    // Every other touch wanders, as an operator's who has noticed the second rhythm.
    const Point site =
        OnWall(beat % 2 == 0 ? Anywhere(random_)
                             : proposal.next_touch.value_or(other) + random_.NormalPoint());
    const Point source = beat % 10 % 3 == 2 ? other : kTop;
    proposal = procedure.Advise({.touches = {{site, Focus(source)(site) + random_.Normal()}}});
  }
  EXPECT_EQ(proposal.status, SearchStatus::kLocated) << proposal.reason;
  EXPECT_LT(MissMm(proposal.source_estimate, kTop), 5);
  const OtherFocus found = proposal.other_focus.value_or(OtherFocus{});
  EXPECT_NEAR(found.beat_share, 0.3, 0.1);
  EXPECT_LT(Distance(found.place, other), found.radius95_mm);
  EXPECT_LT(Distance(found.place, other), 15);
  EXPECT_THAT(proposal.doubts, Contains(IsDoubt(DoubtCause::kOtherFocus)));
  EXPECT_FALSE(Finish({}, Focus(kTop)).other_focus);
}

TEST_P(InALab, NeverShrinksItsRadiusByHalfOnOneTouch) {
  Procedure procedure = Start();
  double last_mm = 0;
  for (const Touch& touch : Scattered(Focus(kTop), 60, random_, 5)) {
    const double radius_mm = procedure.Advise({.touches = {touch}}).radius95_mm;
    EXPECT_GT(radius_mm, last_mm / 2 - 1e-9);
    last_mm = radius_mm;
  }
}

TEST_P(InALab, UsesWhatTheMappingSystemKnowsOfATouch) {
  // Six beats round a decoy read 12 ms earlier than the source.
  const Point decoy = OnWall({30, 0, 10});
  const auto advise = [&](const auto& mark) {
    Random random(2);
    Procedure procedure = Start();
    for (Touch& touch : Scattered(Focus(kTop), 14, random, 1))
      procedure.Advise({.touches = {touch}});
    Proposal proposal;
    for (int i = 0; i < 6; ++i) {
      const Point site = OnWall(decoy + 4 * random.NormalPoint());
      Touch touch{site, Focus(decoy)(site) - 12};
      mark(touch);
      proposal = procedure.Advise({.touches = {touch}});
    }
    return proposal;
  };
  EXPECT_GT(MissMm(advise([](Touch&) {}).source_estimate, kTop), 15);
  EXPECT_LT(MissMm(advise([](Touch& t) { t.lat_sd_ms = 60; }).source_estimate, kTop), 12);
  const Proposal mismatched = advise([](Touch& t) { t.morphology_match = 0.5; });
  EXPECT_LT(MissMm(mismatched.source_estimate, kTop), 12);
  EXPECT_EQ(std::ranges::count(mismatched.doubts, DoubtCause::kPoorMatch, &Doubt::cause), 6);
}

TEST_P(InALab, LeansLessOnATouchWithoutContact) {
  const auto pull_ms = [&](const auto& mark) {
    Random random(3);
    Update update{.touches = Scattered(Focus(kTop), 100, random, 1)};
    for (const Point site : {kTop, OnWall({2, 0, 30}), OnWall({0, 2, 30}), OnWall({-2, -1, 30})}) {
      mark(update.touches.emplace_back(Touch{site, Focus(kTop)(site) + 5}));
    }
    const Proposal proposal = Start({.ecg_onset_lat_ms = kFiresMs + 25}).Advise(update);
    return 25 - proposal.finding.value_or(Finding{}).ecg_lead_ms.value_or(0);
  };
  const double firm_ms = pull_ms([](Touch& t) { t.contact_force_g = 15; });
  EXPECT_LT(pull_ms([](Touch& t) { t.in_contact = false; }), firm_ms - 1);
  EXPECT_LT(pull_ms([](Touch& t) { t.contact_force_g = 0.5; }), firm_ms - 1);
}

}  // namespace
}  // namespace nexttouch::globe
