#include "nexttouch/core/procedure.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <string>
#include <vector>

#include "nexttouch/core/invalid_input.h"
#include "tests/core/globe.h"

namespace nexttouch {
namespace {

using globe::MissMm;
using globe::Random;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

std::vector<TouchId> WindowIds(const Procedure& procedure) {
  std::vector<TouchId> ids;
  for (const NumberedTouch& numbered : procedure.Window()) ids.push_back(numbered.id);
  return ids;
}

Procedure WithTouches(int count, std::uint32_t window_size = 10) {
  Procedure procedure({.strategy = StrategyKind::kCoupled, .window_size = window_size});
  for (int i = 0; i < count; ++i) procedure.Advise({.touches = {{{5.0 * i, 0, 0}, 1.0 * i}}});
  return procedure;
}

void ExpectFinite(const Proposal& proposal) {
  EXPECT_TRUE(std::isfinite(MissMm(proposal.next_touch, {})));
  EXPECT_TRUE(std::isfinite(MissMm(proposal.source_estimate, {})));
  const ModelSummary model = proposal.model.value_or(ModelSummary{});
  const SolverSummary solver = proposal.solver.value_or(SolverSummary{});
  EXPECT_TRUE(std::isfinite(proposal.radius95_mm + model.speed_mm_per_ms + model.anisotropy_ratio +
                            model.noise_ms + solver.objective_mm2 + Norm(solver.feasible_point)));
}

TEST(Window, HoldsTheLastTenTouches) {
  EXPECT_THAT(WindowIds(WithTouches(12)), ElementsAre(3, 4, 5, 6, 7, 8, 9, 10, 11, 12));
}

TEST(Window, TakesAnOlderTouchBackAfterARetraction) {
  Procedure procedure = WithTouches(5, 3);
  procedure.Advise({.retractions = {4}});
  EXPECT_THAT(WindowIds(procedure), ElementsAre(2, 3, 5));
  EXPECT_EQ(procedure.touch_count(), 4);
  EXPECT_EQ(procedure.next_touch_id(), 6);
}

TEST(Window, KeepsACorrectedTouchInItsPlace) {
  Procedure procedure = WithTouches(4, 3);
  const Touch corrected{{1, 2, 3}, -7};
  const Proposal proposal = procedure.Advise({.corrections = {{3, corrected}}});
  EXPECT_THAT(WindowIds(procedure), ElementsAre(2, 3, 4));
  EXPECT_EQ(procedure.Window()[1].touch, corrected);
  EXPECT_EQ(proposal.source_estimate, corrected.position);
}

TEST(Window, KeepsTheEarliestReadingsOfALargeBeat) {
  Procedure procedure = WithTouches(0, 3);
  procedure.Advise(
      {.touches = {
           {{0, 0, 0}, 1}, {{5, 0, 0}, 9}, {{0, 5, 0}, 2}, {{0, 0, 5}, 3}, {{5, 5, 0}, 8}}});
  EXPECT_THAT(WindowIds(procedure), ElementsAre(1, 3, 4));
}

TEST(Refusal, NamesTheFieldAndChangesNothing) {
  Procedure procedure = WithTouches(4);
  procedure.Advise({.retractions = {2}});
  const Touch good{{1, 1, 1}, 1};
  const std::vector<std::pair<Update, std::string>> cases{
      {{}, "touches is empty"},
      {{.touches = {good, {{0, NAN, 0}, 0}}}, "touches[1].position.y"},
      {{.touches = {{{0, 0, -10'001}, 0}}}, "touches[0].position.z is -10001"},
      {{.touches = {{{}, 5'001}}, .retractions = {1}}, "touches[0].lat_ms is 5001"},
      {{.touches = {good}, .retractions = {9}}, "no touch has that id"},
      {{.retractions = {1, 2}}, "retracted_touch_ids[1] is 2, which was retracted earlier"},
      {{.retractions = {1}, .corrections = {{1, good}}}, "names twice"},
      {{.corrections = {{1, {{}, INFINITY}}}}, "corrections[0].lat_ms"}};
  for (const auto& refused : cases) {
    EXPECT_THAT([&] { procedure.Advise(refused.first); },
                ThrowsMessage<InvalidInput>(HasSubstr(refused.second)));
    EXPECT_THAT(WindowIds(procedure), ElementsAre(1, 3, 4));
    EXPECT_EQ(procedure.next_touch_id(), 5);
  }
}

TEST(Refusal, NamesTheOption) {
  const std::vector<std::pair<Options, std::string>> cases{
      {{.speed_mm_per_ms = 0}, "options.speed_mm_per_ms"},
      {{.speed_mm_per_ms = NAN}, "options.speed_mm_per_ms"},
      {{.window_size = 2}, "options.window_size"},
      {{.trim_count = 9}, "options.trim_count"}};
  for (const auto& refused : cases) {
    EXPECT_THAT([&] { return Procedure(refused.first); },
                ThrowsMessage<InvalidInput>(HasSubstr(refused.second)));
  }
}

class EachStrategy : public ::testing::TestWithParam<StrategyKind> {
 protected:
  Options options_{.strategy = GetParam()};
  Procedure procedure_{options_};
  Random random_ = globe::Seeded(1);
};
INSTANTIATE_TEST_SUITE_P(Procedure, EachStrategy,
                         ::testing::Values(StrategyKind::kSimple, StrategyKind::kCoupled,
                                           StrategyKind::kPosterior));

TEST_P(EachStrategy, AdvisesFromTheThirdTouchThatStands) {
  const Proposal second = procedure_.Advise({.touches = {{{0, 0, 0}, 0}, {{9, 0, 0}, 9}}});
  EXPECT_EQ(second.status, SearchStatus::kNeedMoreTouches);
  EXPECT_FALSE(second.next_touch);
  EXPECT_TRUE(procedure_.Advise({.touches = {{{0, 9, 0}, 5}}}).next_touch);
  EXPECT_FALSE(procedure_.Advise({.retractions = {1}}).next_touch);
}

TEST_P(EachStrategy, GivesAFreshSiteForDegenerateTouches) {
  const std::vector<std::function<Touch(double)>> patterns{
      [](double i) { return Touch{{4 * i, 0, 0}, 5 * i}; },        // In a line.
      [](double) { return Touch{{1, 2, 3}, 4}; },                  // One spot.
      [](double i) { return Touch{{1, 2, 3}, 3 * std::sin(i)}; },  // One spot, with noise.
      [](double i) { return Touch{{9 * std::cos(i), 9 * std::sin(i), i}, 7}; }};  // Equal times.
  for (std::size_t p = 0; p < patterns.size(); ++p) {
    Procedure procedure(options_);
    std::vector<Touch> touches;
    for (int i = 0; i < 45; ++i) {
      SCOPED_TRACE("pattern " + std::to_string(p) + ", touch " + std::to_string(i));
      touches.push_back(patterns[p](i));
      const Proposal proposal = procedure.Advise({.touches = {touches.back()}});
      if (i < 2) continue;
      ExpectFinite(proposal);
      EXPECT_NE(proposal.status, SearchStatus::kLocated);
      for (const Touch& touch : touches) ASSERT_GT(MissMm(proposal.next_touch, touch.position), 1);
    }
  }
}

TEST_P(EachStrategy, StaysFiniteOnAnythingThatItAccepts) {
  for (int trial = 0; trial < 24; ++trial) {
    SCOPED_TRACE("trial " + std::to_string(trial));
    const double reach_mm = std::pow(10, 4 - 2 * (trial % 6));
    const double reach_ms = kMaxLatMs * std::pow(1e-2, trial / 6);
    const auto coordinate = [&] { return random_.Uniform(-reach_mm, reach_mm); };
    Procedure procedure(options_);
    for (int beat = 0; beat < 12; ++beat) {
      Update update;
      for (int i = 0; i < 4; ++i) {
        update.touches.push_back(
            {{coordinate(), coordinate(), coordinate()}, random_.Uniform(-reach_ms, reach_ms)});
      }
      ExpectFinite(procedure.Advise(update));
    }
  }
}

TEST_P(EachStrategy, ReachesAFocusOnAGlobe) {
  for (int trial = 0; trial < 5; ++trial) {
    const Point source = globe::Anywhere(random_);
    Procedure procedure(options_);
    const Proposal last = globe::Follow(procedure, globe::Focus(source), random_, 60).back();
    EXPECT_LT(MissMm(last.source_estimate, source), 5) << "trial " << trial;
  }
}

TEST_P(EachStrategy, GoesOnFromItsRecordAsIfItHadNeverStopped) {
  const Mesh surface = globe::Surface(30);
  const globe::Field field = globe::Focus(globe::Anywhere(random_));
  for (const bool with_anatomy : {false, true}) {
    const auto start = [&] {
      return with_anatomy ? Procedure(options_, surface) : Procedure(options_);
    };
    Procedure unbroken = start();
    std::vector<std::pair<Update, Proposal>> record;
    for (TouchId beat = 1; beat <= 20; ++beat) {
      Update update{.touches = globe::Scattered(field, 3, random_, 2)};
      if (beat % 4 == 0) update.retractions = {beat};
      Procedure restored = start();
      for (const auto& [earlier, given] : record) restored.Restore(earlier, given);
      const Proposal expected = unbroken.Advise(update);
      const Proposal proposal = restored.Advise(update);
      ASSERT_EQ(proposal.next_touch, expected.next_touch);
      ASSERT_EQ(proposal.radius95_mm, expected.radius95_mm);
      ASSERT_EQ(proposal.status, expected.status);
      record.emplace_back(update, expected);
    }
  }
}

TEST(Guard, StepsInOnlyWhenTheFeasiblePointRepeatsASite) {
  const Options options{.strategy = StrategyKind::kSimple, .speed_mm_per_ms = 1, .trim_count = 0};
  const auto advise = [&](double lat_ms) {
    return Procedure(options).Advise(
        {.touches = {{{0, 0, 0}, 0}, {{10, 0, 0}, lat_ms}, {{20, 0, 0}, lat_ms + 1}}});
  };
  const Proposal plain = advise(30);
  EXPECT_TRUE(plain.solver && !plain.solver->guard_used);
  EXPECT_LT(MissMm(plain.next_touch, {-20, 0, 0}), 0.01);

  // The earliest touch is feasible, so the paper would ask for it again. Earlier times lie at -x.
  const Proposal detour = advise(5);
  EXPECT_TRUE(detour.solver && detour.solver->guard_used);
  EXPECT_LT(MissMm(detour.next_touch, {-12, 0, 0}), 4);
}

}  // namespace
}  // namespace nexttouch
