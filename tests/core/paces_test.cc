// Searches on pace matches. The matches come from a simulated ECG, or else fall by a formula that
// is not the search's own.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "nexttouch/core/invalid_input.h"
#include "nexttouch/simulation/chambers.h"
#include "nexttouch/simulation/hearts.h"
#include "nexttouch/simulation/score.h"
#include "tests/core/lab.h"

namespace nexttouch::globe {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;
using ::testing::ThrowsMessage;

// A bell, from `best` at the source down to 0.
Field Matches(Point source, double best = 0.98, double width_mm = 20) {
  return [=](Point p) { return best * std::exp(-std::pow(ArcMm(source, p) / width_mm, 2) / 2); };
}

class Paces : public Lab {
 protected:
  Pace PaceAt(Point aim, const Field& matches) {
    const Point site = OnWall(aim);
    return {site, std::min(matches(site) + 0.01 * random_.Normal(), 1.0)};
  }

  std::vector<Pace> Round(Point centre, double sd_mm, int count, const Field& matches) {
    std::vector<Pace> paces(count);
    for (Pace& pace : paces) pace = PaceAt(centre + sd_mm * random_.NormalPoint(), matches);
    return paces;
  }

  // Follows the advice until there is a verdict.
  Proposal PaceUntilVerdict(const Field& matches, int most = 45) {
    Procedure procedure = Start();
    Proposal last = procedure.Advise({.paces = Round({}, 1, 3, matches)});
    for (int i = 0; i < most && last.status == SearchStatus::kSearching; ++i) {
      const Point aim = last.next_pace.value_or(Point{}) + random_.NormalPoint();
      last = procedure.Advise({.paces = {PaceAt(aim, matches)}});
    }
    return last;
  }
};

INSTANTIATE_TEST_SUITE_P(WithAnatomy, Paces, ::testing::Bool());

TEST_P(Paces, GetAdviceFromTheThirdOnUntilOneIsWithdrawn) {
  Procedure procedure = Start();
  EXPECT_EQ(procedure.Advise({.paces = Round(kTop, 15, 2, Matches(kTop))}).status,
            SearchStatus::kNeedMoreTouches);
  const Proposal third = procedure.Advise({.paces = Round(kTop, 15, 1, Matches(kTop))});
  EXPECT_EQ(third.status, SearchStatus::kSearching);
  EXPECT_TRUE(third.next_pace && third.next_touch && third.source_estimate);
  EXPECT_EQ(third.pacing.value_or(PaceSummary{}).paces_used, 3);
  EXPECT_EQ(procedure.Advise({.withdrawn_paces = {2}}).status, SearchStatus::kNeedMoreTouches);
  EXPECT_EQ(procedure.Paces().back().id, 3);
}

TEST_P(Paces, AloneLeadToAFindingThatSaysWhatItRestsOn) {
  const auto locates = [&] {
    const Point source = Anywhere(random_);
    const Proposal last = PaceUntilVerdict(Matches(source));
    const Finding finding = last.finding.value_or(Finding{});
    return Locates(last, source, 8) && last.radius95_mm <= 8 && finding.touch_count == 0 &&
           finding.pace_count > 3 && last.reason.find("pace matches") != std::string::npos;
  };
  EXPECT_GE(Count(12, locates), 10);
}

TEST_P(Paces, ThatStayPoorAllRoundPutTheSourceElsewhere) {
  const auto looks_outwards = [&] {
    const Proposal last = PaceUntilVerdict(Matches(kTop, 0.7));
    EXPECT_NE(last.status, SearchStatus::kLocated);
    return last.not_focal_cause == NotFocalCause::kSourceElsewhere &&
           last.breakthrough.value_or(Breakthrough{}).look_direction.z > 0.7;
  };
  EXPECT_GE(Count(6, looks_outwards), 4);
}

TEST_P(Paces, TeachHowHighTheMatchGetsAndHowFastItFalls) {
  const auto learn = [&](double best, double width_mm) {
    const Update map{.paces = Round(kTop, 0.6 * width_mm, 400, Matches(kTop, best, width_mm))};
    return Start().Advise(map).pacing.value_or(PaceSummary{});
  };
  const PaceSummary steep = learn(0.98, 12);
  const PaceSummary gentle = learn(0.88, 30);
  EXPECT_NEAR(steep.best_match, 0.98, 0.03);
  EXPECT_NEAR(gentle.best_match, 0.88, 0.07);
  // A bell is 0.1 lower at just under half of its width.
  EXPECT_NEAR(steep.fall_mm, 5.6, 3);
  EXPECT_NEAR(gentle.fall_mm, 14.7, 7);
}

TEST_P(Paces, ThatCapturedSomethingElseAreDistrusted) {
  const auto sees_through = [&] {
    std::vector<Pace> paces = Round(kTop, 9, 30, Matches(kTop));
    paces.push_back({OnWall({1, 0, 30}), 0.4});
    const Proposal proposal = Start().Advise({.paces = paces});
    return MissMm(proposal.source_estimate, kTop) < 5 &&
           std::ranges::count(proposal.pacing.value_or(PaceSummary{}).distrusted, 31) == 1;
  };
  EXPECT_GE(Count(8, sees_through), 7);
}

TEST_P(Paces, NarrowWhatAFewTimesLeaveOpen) {
  const auto narrows = [&] {
    Procedure procedure = Start();
    const Proposal timed = procedure.Advise({.touches = Scattered(Focus(kTop), 4, random_, 1)});
    // In two requests, as the radius stays wide for one after the estimate has leapt.
    procedure.Advise({.paces = Round(kTop, 10, 19, Matches(kTop))});
    const Proposal both = procedure.Advise({.paces = Round(kTop, 10, 1, Matches(kTop))});
    EXPECT_FALSE(timed.next_pace);
    EXPECT_TRUE(both.next_pace && both.model);
    return MissMm(both.source_estimate, kTop) < 5 && both.radius95_mm < timed.radius95_mm / 2;
  };
  EXPECT_GE(Count(8, narrows), 7);
}

TEST_P(Paces, ThatPointAwayFromTheTimesAreWarnedOfAndOverruled) {
  const Point exit = OnWall({22, 0, 20});
  const auto follows_times = [&](Point best_match_at, bool warns) {
    Procedure procedure = Start();
    procedure.Advise({.touches = Scattered(Focus(kTop), 600, random_, 1)});
    const Proposal last =
        procedure.Advise({.paces = Round(best_match_at, 9, 25, Matches(best_match_at))});
    return MissMm(last.source_estimate, kTop) < 4 &&
           ::testing::Value(last.warnings, Contains(IsWarning(WarningCode::kPacesDisagree))) ==
               warns;
  };
  EXPECT_GE(Count(6, [&] { return follows_times(exit, true); }), 5);
  EXPECT_GE(Count(6, [&] { return follows_times(kTop, false); }), 5);
}

TEST_P(Paces, ThatArePoorAndFitNoPatternLeaveTheEarliestSpotUnlocated) {
  Update update{.touches = Scattered(Focus(kTop), 1500, random_, 1)};
  ASSERT_EQ(Start().Advise(update).status, SearchStatus::kLocated);
  for (int trial = 0; trial < 6; ++trial) {
    update.paces = Round(kTop, 8, 25, Matches(OnWall({24, 0, 18}), 0.8));
    EXPECT_NE(Start().Advise(update).status, SearchStatus::kLocated);
  }
}

TEST_P(Paces, AreNotAdvisedInAZoneAndGiveAMapWithNoTimes) {
  Procedure procedure = Start();
  const Proposal proposal =
      procedure.Advise({.avoid = {{kTop, 12}}, .paces = Round(kTop, 9, 25, Matches(kTop))});
  EXPECT_GT(Distance(proposal.next_pace.value_or(kTop), kTop), 12);
  const FittedMap map = GetParam() ? procedure.FitMap(Surface()) : procedure.FitMap();
  EXPECT_THAT(map.lat_ms, IsEmpty());
  const Mesh wall = map.patch.value_or(Surface());
  ASSERT_EQ(map.source_probability.size(), wall.vertices_mm.size());
  double near = 0;
  for (std::size_t v = 0; v < wall.vertices_mm.size(); ++v) {
    if (Distance(wall.vertices_mm[v], kTop) < 10) near += map.source_probability[v];
  }
  EXPECT_GT(near, 0.7);
}

TEST_P(Paces, GiveFiniteAdviceWhenAllAreAlikeOrNonsense) {
  for (const double spread_mm : {0.0, 20.0, 3000.0}) {
    for (const double match : {-1.0, 0.5, 1.0}) {
      Update update;
      for (int i = 0; i < 60; ++i) {
        update.paces.push_back({spread_mm * Direction(random_.NormalPoint()), match});
      }
      const Proposal proposal = Start().Advise(update);
      EXPECT_NE(proposal.status, SearchStatus::kLocated) << spread_mm << " " << match;
      EXPECT_TRUE(std::isfinite(proposal.radius95_mm + MissMm(proposal.next_pace, {}) +
                                MissMm(proposal.source_estimate, {})));
    }
  }
}

TEST(PacedSearch, OnASimulatedEcgIsSeldomFalse) {
  const Mesh chamber = simulation::Ventricle();
  Random random = Seeded(1);
  int found = 0;
  int wrong = 0;
  for (int trial = 0; trial < 10; ++trial) {
    const std::uint64_t seed = random.Index(1'000'000);
    Procedure procedure({}, chamber);
    const simulation::Score score = simulation::Judge(simulation::RunLabSearch(
        simulation::SimulateHeart(chamber, simulation::Heart::kFocus, seed), simulation::kNoisy,
        seed, [&](const Update& update) { return procedure.Advise(update); }, {},
        {.beats = trial % 2 == 0 ? simulation::Beats::kPaced : simulation::Beats::kRare}));
    found += score.located_at ? 1 : 0;
    wrong += score.false_finding ? 1 : 0;
  }
  EXPECT_GE(found, 7);
  EXPECT_LE(wrong, 2);
}

TEST(PacesAndLesions, WithBadValuesAreRejectedByNameAndChangeNothing) {
  Procedure procedure;
  const auto rejects = [&](const Update& update, const char* words) {
    EXPECT_THAT([&] { procedure.Advise(update); }, ThrowsMessage<InvalidInput>(HasSubstr(words)));
  };
  rejects({.paces = {{kTop, 0.9}, {kTop, 97}}}, "paces[1].match is 97");
  rejects({.paces = {{{0, std::numeric_limits<double>::quiet_NaN(), 0}, 1}}}, "position.y");
  rejects({.failed_lesions = {{kTop, 0}}}, "failed_lesions[0].radius_mm is 0");
  rejects({.paces = {{kTop, 0.9}}, .withdrawn_lesions = {1}}, "no lesion has that id");
  EXPECT_THAT(procedure.Paces(), IsEmpty());
  EXPECT_EQ(procedure.next_lesion_id(), 1);
}

TEST(PacesAndLesions, AreSaidToBeUnusedByThePapersStrategies) {
  Random random = Seeded(1);
  const Update touches{.touches = Scattered(Focus(kTop), 10, random)};
  Procedure procedure({.strategy = StrategyKind::kCoupled});
  const Proposal paced = procedure.Advise({.paces = {{kTop, 1}, {{}, 0}, {{9, 9, 9}, 0}}});
  EXPECT_EQ(paced.status, SearchStatus::kNeedMoreTouches);
  EXPECT_THAT(paced.reason, HasSubstr("does not use paces"));
  const Proposal with = procedure.Advise(touches);
  const Proposal without = Procedure({.strategy = StrategyKind::kCoupled}).Advise(touches);
  EXPECT_EQ(with.next_touch, without.next_touch);
  EXPECT_THAT(with.reason, HasSubstr("does not use paces"));
  EXPECT_THAT(without.reason, Not(HasSubstr("paces")));
}

}  // namespace
}  // namespace nexttouch::globe
