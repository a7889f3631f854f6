// The posterior strategy in a lab: false beats, rough tissue, and what a lab knows besides.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <span>
#include <vector>

#include "core/src/posterior/facets.h"
#include "nexttouch/core/procedure.h"
#include "tests/core/globe.h"

namespace nexttouch {
namespace {

using globe::Anywhere;
using globe::ArcMm;
using globe::Field;
using globe::Focus;
using globe::Follow;
using globe::Grid;
using globe::MissMm;
using globe::OnWall;
using globe::Random;
using globe::Scattered;
using ::testing::Contains;
using ::testing::Each;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Ne;

constexpr Point kTop{0, 0, globe::kRadiusMm};
constexpr double kFiresMs = -40;  // Of globe::Focus.

auto IsWarning(WarningCode code) { return ::testing::Field(&Warning::code, code); }
auto IsDoubt(DoubtCause cause) { return ::testing::Field(&Doubt::cause, cause); }

// The parameter says whether the procedure is given the globe as its anatomy.
class Lab : public ::testing::TestWithParam<bool> {
 protected:
  static Procedure Start(const Options& options = {}) {
    return GetParam() ? Procedure(options, globe::Surface()) : Procedure(options);
  }

  Proposal Finish(const Options& options, const Field& field, int most = 40) {
    Procedure procedure = Start(options);
    return Follow(procedure, field, random_, most).back();
  }

  Random random_{1};
};
INSTANTIATE_TEST_SUITE_P(WithAnatomy, Lab, ::testing::Bool());

TEST_P(Lab, LaysAGridOnTheSourceWhateverTheJitter) {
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

TEST_P(Lab, IsNotOutvotedByTheSixteenReadingsOfABumpedBeat) {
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

TEST_P(Lab, RestsNoFindingOnOneBeatAndTellsBeatsByTheirTimes) {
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

TEST_P(Lab, FindsTheMiddleOfALongFlatEarlyArea) {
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

TEST_P(Lab, TakesALineOfBlockForNeitherACircuitNorASecondFocus) {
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

TEST_P(Lab, GivesUpOnAVeryLateTouchThatFloatedOffTheWall) {
  for (int trial = 0; trial < 4; ++trial) {
    Procedure procedure = Start();
    procedure.Advise({.touches = {{{5, 0, globe::kRadiusMm - 9}, kFiresMs + 170}}});
    const Proposal last = Follow(procedure, Focus(kTop), random_, 25).back();
    EXPECT_EQ(last.status, SearchStatus::kLocated) << last.reason;
  }
}

TEST_P(Lab, GuidesToTheCommonerOfTwoFociAndReportsTheOther) {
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

TEST_P(Lab, SaysHowFarAFindingPrecedesTheEcgOrThatItWasNotChecked) {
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

TEST_P(Lab, CallsASpotThatFiresAfterTheEcgOnsetABreakthrough) {
  const Proposal last = Finish({.ecg_onset_lat_ms = kFiresMs - 10}, Focus(kTop), 25);
  EXPECT_EQ(last.status, SearchStatus::kNotFocal);
  EXPECT_EQ(last.not_focal_cause, NotFocalCause::kSourceElsewhere);
  const Breakthrough breakthrough = last.breakthrough.value_or(Breakthrough{});
  EXPECT_LT(Distance(breakthrough.place, kTop), 5);
  EXPECT_GT(breakthrough.look_direction.z, 0.9);
  EXPECT_LT(last.finding.value_or(Finding{{}, 1}).on_wall_probability, 0.5);
}

TEST_P(Lab, LocatesNoSpotThatIsAboutAsLikelyABreakthroughAsASource) {
  const Update map{.touches = Scattered(Focus(kTop), 500, random_)};
  const Proposal sure = Start({.ecg_onset_lat_ms = kFiresMs + 25}).Advise(map);
  ASSERT_EQ(sure.status, SearchStatus::kLocated);
  for (int lead_ms = 6; lead_ms < 16; ++lead_ms) {
    const Proposal proposal = Start({.ecg_onset_lat_ms = kFiresMs + lead_ms}).Advise(map);
    if (proposal.status != SearchStatus::kLocated) continue;
    EXPECT_GE(proposal.finding.value_or(Finding{}).on_wall_probability, 0.7) << lead_ms;
  }
}

// One beat gives the way to the source, and the onset says how far to go.
TEST_P(Lab, EstimatesTheSourceBetterFromOneBeatWithTheEcgOnset) {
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

TEST_P(Lab, SetsAsideAnEcgOnsetOnAnotherClock) {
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

TEST_P(Lab, FindsAFocusThatTheWindowWrapsEvenIfTheCycleIsALittleOff) {
  for (const double told_ms : {300, 294, 306}) {
    const Point source = Anywhere(random_);
    const Proposal last = Finish({.cycle_length_ms = told_ms}, Wrapped(source, 300));
    EXPECT_EQ(last.status, SearchStatus::kLocated) << told_ms;
    EXPECT_LT(MissMm(last.source_estimate, source), 6) << told_ms;
    EXPECT_THAT(last.warnings, IsEmpty()) << told_ms;
  }
}

TEST_P(Lab, SaysWhenTheTouchesContradictTheCycleLength) {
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

TEST_P(Lab, CallsACircuitACircuitWhenItKnowsTheCycle) {
  const Field circuit = [](Point p) { return 240 * std::atan2(p.y, p.x) / (2 * std::numbers::pi); };
  int flagged = 0;
  for (int trial = 0; trial < 4; ++trial) {
    const Proposal last = Finish({.cycle_length_ms = 240}, circuit);
    EXPECT_NE(last.status, SearchStatus::kLocated) << "trial " << trial;
    flagged += last.not_focal_cause == NotFocalCause::kCircuit ? 1 : 0;
  }
  EXPECT_GE(flagged, 3);
}

TEST_P(Lab, CallsAMapWithTwoEquallyEarlySitesNotFocal) {
  const Field both = [](Point p) { return std::min(Focus(kTop)(p), Focus({0, 0, -30})(p)); };
  const Proposal proposal = Start().Advise({.touches = Scattered(both, 1500, random_, 2)});
  EXPECT_EQ(proposal.status, SearchStatus::kNotFocal);
  EXPECT_EQ(proposal.not_focal_cause, NotFocalCause::kSeveralEarlySites);
}

TEST_P(Lab, GetsMorePreciseAsAFinishedMapGrows) {
  const auto mean_miss_mm = [&](int points) {
    constexpr int kTrials = 10;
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

TEST_P(Lab, NeverShrinksItsRadiusByHalfOnOneTouch) {
  Procedure procedure = Start();
  double last_mm = 0;
  for (const Touch& touch : Scattered(Focus(kTop), 60, random_, 5)) {
    const double radius_mm = procedure.Advise({.touches = {touch}}).radius95_mm;
    EXPECT_GT(radius_mm, last_mm / 2 - 1e-9);
    last_mm = radius_mm;
  }
}

TEST_P(Lab, UsesWhatTheMappingSystemKnowsOfATouch) {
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

TEST_P(Lab, LeansLessOnATouchWithoutContact) {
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

TEST(OpenShell, IsTriedPastItsEdgeBeforeASourceThereIsLocated) {
  // The opening is as small as a valve, and the catheter cannot stay in it.
  constexpr double kEdgeHeightMm = 25;
  Mesh shell = globe::Surface();
  std::erase_if(shell.triangles, [&](const Triangle& triangle) {
    return shell.vertices_mm[triangle[0]].z > kEdgeHeightMm;
  });
  const auto on_shell = [](Point p) {
    p = OnWall(p);
    if (p.z <= kEdgeHeightMm) return p;
    const double edge_mm = std::sqrt(std::pow(globe::kRadiusMm, 2) - std::pow(kEdgeHeightMm, 2));
    return edge_mm * Direction({p.x, p.y, 0}) + Point{0, 0, kEdgeHeightMm};
  };
  const Point source = OnWall({20, 0, 22});
  Random random(1);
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
  EXPECT_FLOAT_EQ(sites.prior[0], 1);
  EXPECT_LT(sites.prior[1], 0.05);
  EXPECT_GT(sites.prior[2], 0.8);
}

TEST(FlatTouches, AreNotALineAndOnePlaceBesideIt) {
  std::vector<Point> places{{0, 0, 0}, {8, 0, 0}, {16, 0, 0}, {24, 0, 0}, {10, 30, 0}};
  EXPECT_FALSE(posterior::FlatPlane(places));
  places.push_back({20, 25, 0});
  EXPECT_TRUE(posterior::FlatPlane(places));
}

TEST(FlatTouches, GetAdviceNearTheirPlane) {
  Random random(4);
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
}  // namespace nexttouch
