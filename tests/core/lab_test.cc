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

using InALab = Lab;
INSTANTIATE_TEST_SUITE_P(WithAnatomy, InALab, ::testing::Bool());

TEST_P(InALab, LaysAGridOnTheSourceWhateverTheJitter) {
  int beats = 0;
  const auto locates = [&] {
    const Point source = Anywhere(random_);
    Procedure procedure = Start();
    Proposal proposal;
    for (int beat = 0; beat < 15 && proposal.status != SearchStatus::kLocated; ++beat, ++beats) {
      const double jitter_ms = 6 * random_.Normal();
      const Field jittered = [&](Point p) { return Focus(source)(p) + jitter_ms; };
      const Point aim = proposal.next_touch.value_or(Anywhere(random_));
      proposal = procedure.Advise({.touches = Grid(jittered, aim, random_)});
    }
    const ModelSummary model = proposal.model.value_or(ModelSummary{});
    EXPECT_EQ(model.catheter_electrodes, 16);
    EXPECT_NEAR(model.catheter_radius_mm, 6 * std::numbers::sqrt2, 0.5);
    return Locates(proposal, source, 5);
  };
  EXPECT_GE(Count(10, locates), 9);
  EXPECT_LE(beats, 10 * 8);
}

TEST_P(InALab, IsNotOutvotedByTheSixteenReadingsOfABumpedBeat) {
  const Point bump = OnWall({30, 0, 15});
  const auto sees_through = [&] {
    Procedure procedure = Start();
    Proposal proposal = procedure.Advise({.touches = Grid(Focus(bump), bump, random_)});
    EXPECT_NE(proposal.status, SearchStatus::kLocated);
    for (int beat = 0; beat < 15 && proposal.status != SearchStatus::kLocated; ++beat) {
      proposal = procedure.Advise(
          {.touches = Grid(Focus(kTop), proposal.next_touch.value_or(kTop), random_)});
    }
    const auto is_of_bump = [](const Doubt& d) {
      return d.touch <= 16 && d.cause == DoubtCause::kFalseBeat;
    };
    return Locates(proposal, kTop, 5) && std::ranges::count_if(proposal.doubts, is_of_bump) == 16;
  };
  EXPECT_GE(Count(6, sees_through), 5);
}

TEST_P(InALab, RestsNoFindingOnOneBeatAndTellsBeatsByTheirTimes) {
  const auto tells = [&] {
    std::vector<Touch> touches;
    for (int i = 0; i < 60; ++i) {
      const Point site = OnWall(kTop + (i < 30 ? 5 : 11) * random_.NormalPoint());
      if (site.z > 5) touches.push_back({site, Focus(kTop)(site) + random_.Normal()});
    }
    const Proposal at_once = Start().Advise({.touches = touches});
    for (std::size_t i = 0; i < touches.size(); ++i) touches[i].acquired_s = 1e9 + 0.8 * i;
    const Proposal many_beats = Start().Advise({.touches = touches});

    Procedure one_by_one = Start();
    for (Touch& touch : touches) touch.acquired_s = 1e9;
    for (const Touch& touch : std::span(touches).subspan(1))
      one_by_one.Restore({.touches = {touch}}, {});
    const Proposal one_beat = one_by_one.Advise({.touches = {touches.front()}});
    EXPECT_NE(at_once.status, SearchStatus::kLocated);
    EXPECT_NE(one_beat.status, SearchStatus::kLocated);
    return at_once.reason.starts_with("Only one beat") &&
           one_beat.reason.starts_with("Only one beat") && Locates(many_beats, kTop);
  };
  EXPECT_GE(Count(10, tells), 5);
}

TEST_P(InALab, FindsTheMiddleOfALongFlatEarlyArea) {
  // An ellipse 20 mm long and 6 mm wide fires first, and its middle 3 ms after its rim.
  const Field flat = [](Point p) {
    const Point way = Direction({p.x, p.y, 0});
    const double ms = ArcMm(kTop, p) * std::hypot(0.9 * way.x, 3 * way.y);
    return std::max(ms - 9, (9 - ms) / 3);
  };
  const auto holds = [&] {
    const Proposal last = Finish({}, flat, 60);
    return Locates(last, kTop, last.radius95_mm);
  };
  EXPECT_GE(Count(16, holds), 12);
}

TEST_P(InALab, TakesALineOfBlockForNeitherACircuitNorASecondFocus) {
  // It runs 10 mm from the source, and the wave goes round its ends.
  const std::array ends{OnWall({10, -24, 15}), OnWall({10, 24, 15})};
  const Field blocked = [&](Point p) {
    const bool behind = p.x > 10 && p.z > 0.6 * std::abs(p.y);
    const Point end = ends[p.y > 0 ? 1 : 0];
    return (behind ? ArcMm(kTop, end) + ArcMm(end, p) : ArcMm(kTop, p)) / 0.45;
  };
  const auto locates = [&] {
    Procedure procedure = Start();
    // Three behind the line, and two that show the wave going on long after them.
    for (const Point aim :
         {Point{13, -5, 26}, {13, 0, 26}, {13, 5, 26}, {0, 3, -30}, {3, 0, -30}}) {
      const Point site = OnWall(aim);
      procedure.Advise({.touches = {{site, blocked(site) + random_.Normal()}}});
    }
    const std::vector<Proposal> proposals = Follow(procedure, blocked, random_, 30, 2);
    return Locates(proposals.back(), kTop, 5) && !proposals.back().other_focus &&
           std::ranges::count(proposals, SearchStatus::kNotFocal, &Proposal::status) == 0;
  };
  EXPECT_GE(Count(10, locates), 8);
}

TEST_P(InALab, GivesUpOnAVeryLateTouchThatFloatedOffTheWall) {
  const auto locates = [&] {
    Procedure procedure = Start();
    procedure.Advise({.touches = {{{5, 0, kRadiusMm - 9}, kFiresMs + 170}}});
    return Locates(Follow(procedure, Focus(kTop), random_, 25).back(), kTop);
  };
  EXPECT_GE(Count(8, locates), 7);
}

TEST_P(InALab, GuidesToTheCommonerOfTwoFociAndReportsTheOther) {
  const Point other = OnWall({30, 0, -5});
  const auto tells_both = [&] {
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
    const OtherFocus found = proposal.other_focus.value_or(OtherFocus{});
    return Locates(proposal, kTop, 5) && std::abs(found.beat_share - 0.3) < 0.1 &&
           Distance(found.place, other) < std::min(found.radius95_mm, 15.0) &&
           std::ranges::count(proposal.doubts, DoubtCause::kOtherFocus, &Doubt::cause) > 0;
  };
  EXPECT_GE(Count(8, tells_both), 3);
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
  // Ten beats round a decoy read 12 ms earlier than the source.
  const Point decoy = OnWall({30, 0, 10});
  const auto advise = [&](const auto& mark) {
    Procedure procedure = Start();
    for (Touch& touch : Scattered(Focus(kTop), 14, random_, 1))
      procedure.Restore({.touches = {touch}}, {});
    Update update;
    for (int i = 0; i < 10; ++i) {
      const Point site = OnWall(decoy + 5 * random_.NormalPoint());
      mark(update.touches.emplace_back(Touch{site, Focus(decoy)(site) - 12, i}));
    }
    return procedure.Advise(update);
  };
  const auto mean_miss_mm = [&](const auto& mark) {
    constexpr int kTrials = 12;
    double sum_mm = 0;
    for (int trial = 0; trial < kTrials; ++trial)
      sum_mm += MissMm(advise(mark).source_estimate, kTop);
    return sum_mm / kTrials;
  };
  const auto mismatch = [](Touch& t) { t.morphology_match = 0.5; };
  EXPECT_GT(mean_miss_mm([](Touch&) {}), 12);
  EXPECT_LT(mean_miss_mm([](Touch& t) { t.lat_sd_ms = 60; }), 10);
  EXPECT_LT(mean_miss_mm(mismatch), 10);
  EXPECT_EQ(std::ranges::count(advise(mismatch).doubts, DoubtCause::kPoorMatch, &Doubt::cause), 10);
}

TEST_P(InALab, LeansLessOnATouchWithoutContact) {
  // How far four touches that read 5 ms late pull the fitted time of the source, on average.
  const Mesh surface = Surface(12);
  const auto pull_ms = [&](const auto& mark) {
    constexpr int kTrials = 6;
    Random random = Seeded(3);
    double sum_ms = 0;
    for (int trial = 0; trial < kTrials; ++trial) {
      Update update{.touches = Scattered(Focus(kTop), 200, random, 1)};
      for (const Point site :
           {kTop, OnWall({2, 0, 30}), OnWall({0, 2, 30}), OnWall({-2, -1, 30})}) {
        mark(update.touches.emplace_back(Touch{site, Focus(kTop)(site) + 5}));
      }
      Procedure procedure({}, surface);
      procedure.Restore(update, {});
      sum_ms +=
          std::ranges::min((GetParam() ? procedure.FitMap(surface) : procedure.FitMap()).lat_ms) -
          kFiresMs;
    }
    return sum_ms / kTrials;
  };
  const double firm_ms = pull_ms([](Touch& t) { t.contact_force_g = 15; });
  EXPECT_LT(pull_ms([](Touch& t) { t.in_contact = false; }), firm_ms - 1);
  EXPECT_LT(pull_ms([](Touch& t) { t.contact_force_g = 0.5; }), firm_ms - 1);
}

}  // namespace
}  // namespace nexttouch::globe
