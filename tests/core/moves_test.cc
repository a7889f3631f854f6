// A reference that changes and a patient who moves, told and untold.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <vector>

#include "tests/core/lab.h"

namespace nexttouch::globe {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

struct Mishap {
  double slip_ms = 0;
  Point shift_mm{};
  bool declared = false;
};

// Ten scattered touches and five advised ones, the mishap, and then the advice for `beats` more.
// Returns the proposals after the mishap.
std::vector<Proposal> Suffer(Procedure& procedure, const Mishap& mishap, int beats,
                             Random& random) {
  Proposal proposal = procedure.Advise({.touches = Scattered(Focus(kTop), 10, random, 1)});
  std::vector<Proposal> after;
  for (int beat = -5; beat < beats; ++beat) {
    const Mishap now = beat < 0 ? Mishap{} : mishap;
    const Point site =
        OnWall(proposal.next_touch.value_or(kTop) - now.shift_mm + random.NormalPoint());
    const bool tells = beat == 0 && now.declared;
    proposal = procedure.Advise({.touches = {{site + now.shift_mm + 0.3 * random.NormalPoint(),
                                              Focus(kTop)(site) + now.slip_ms + random.Normal()}},
                                 .reference_changed = tells && now.slip_ms != 0,
                                 .frame_moved = tells && now.shift_mm != Point{}});
    if (beat >= 0) after.push_back(proposal);
  }
  return after;
}

bool Warns(const Proposal& proposal, WarningCode code) {
  return std::ranges::count(proposal.warnings, code, &Warning::code) > 0;
}

using Mishaps = Lab;
INSTANTIATE_TEST_SUITE_P(WithAnatomy, Mishaps, ::testing::Bool());

TEST_P(Mishaps, ADeclaredChangeOfReferenceIsMeasuredAndTheEcgOnsetGoesWithIt) {
  for (const double slip_ms : {-20, 600}) {
    const auto measures = [&] {
      Procedure procedure = Start({.ecg_onset_lat_ms = kFiresMs + 25});
      const Proposal last =
          Suffer(procedure, {.slip_ms = slip_ms, .declared = true}, 12, random_).back();
      if (last.reference_changes.size() != 1) return false;
      const auto [first_touch, declared, shift_ms, sd_ms] = last.reference_changes.front();
      return Locates(last, kTop) && first_touch == 16 && declared &&
             std::abs(shift_ms - slip_ms) < 4 && sd_ms < 4 &&
             std::abs(last.finding.value_or(Finding{}).ecg_lead_ms.value_or(0) - 25) < 5 &&
             last.warnings.empty();
    };
    EXPECT_GE(Count(8, measures), 6) << slip_ms;
  }
}

TEST_P(Mishaps, AnUntoldChangeOfReferenceIsNoticedWithItsSize) {
  const auto notices = [&] {
    Procedure procedure = Start();
    const Proposal last = Suffer(procedure, {.slip_ms = 25}, 15, random_).back();
    return Locates(last, kTop) && Warns(last, WarningCode::kReferenceChanged) &&
           std::abs(last.reference_changes.at(0).shift_ms - 25) < 5;
  };
  EXPECT_GE(Count(10, notices), 6);
}

TEST_P(Mishaps, AMoveIsFollowedWhetherItIsToldOrNot) {
  for (const bool declared : {true, false}) {
    const Point shift_mm{3, -4, 9};
    const auto follows = [&] {
      Procedure procedure = Start();
      const Proposal last =
          Suffer(procedure, {.shift_mm = shift_mm, .declared = declared}, 15, random_).back();
      if (last.frame_moves.size() != 1) return false;
      const FrameMove& move = last.frame_moves.front();
      return Locates(last, kTop + shift_mm) && Warns(last, WarningCode::kFrameMoved) != declared &&
             Distance(Moved(kTop, move.motion), kTop + shift_mm) < move.doubt_mm + 1 &&
             std::abs(move.motion.shift_mm.z - shift_mm.z) < 4;
    };
    EXPECT_GE(Count(10, follows), 6) << declared;
  }
}

TEST_P(Mishaps, ThatDidNotHappenAreSeldomWarnedOf) {
  const auto warns = [&] {
    Procedure procedure = Start();
    return std::ranges::any_of(Suffer(procedure, {}, 8, random_),
                               [](const Proposal& p) { return !p.warnings.empty(); });
  };
  EXPECT_LE(Count(20, warns), 1);
}

TEST_P(Mishaps, ADeclarationAloneEndsAFindingAndAsksForTheTouchThatMeasuresIt) {
  for (const Update& declaration :
       {Update{.reference_changed = true}, Update{.frame_moved = true}}) {
    Procedure procedure = Start();
    Suffer(procedure, {}, 12, random_);
    const Proposal proposal = procedure.Advise(declaration);
    EXPECT_EQ(proposal.status, SearchStatus::kSearching);
    EXPECT_THAT(proposal.reason, HasSubstr("measures by how much"));
  }
}

TEST_P(Mishaps, AZoneMovesWithThePatientAndNoAdviceEntersItsTruePlace) {
  const Zone his{OnWall({14, 0, 26}), 5};
  const Point shift_mm{-7, 3, 5};
  const auto keeps_clear = [&] {
    Procedure procedure = Start();
    procedure.Advise({.avoid = {his}});
    const std::vector<Proposal> proposals =
        Suffer(procedure, {.shift_mm = shift_mm, .declared = true}, 10, random_);
    EXPECT_THAT(proposals.back().warnings, Contains(IsWarning(WarningCode::kZonesMoved)));
    const MovedZone moved = proposals.back().moved_zones.at(0);
    // One that is marked anew is not stale.
    const Proposal marked =
        procedure.Advise({.avoid = {{his.centre + shift_mm, 5}}, .withdrawn_zones = {1}});
    EXPECT_FALSE(Warns(marked, WarningCode::kZonesMoved));
    return Distance(moved.centre, his.centre + shift_mm) < moved.doubt_mm &&
           moved.doubt_mm < (GetParam() ? 10 : 20) &&
           std::ranges::all_of(
               proposals,
               [&](const Proposal& proposal) {
                 return MissMm(proposal.next_touch, his.centre + shift_mm) > his.radius_mm;
               });
  };
  EXPECT_GE(Count(10, keeps_clear), 8);
}

TEST_P(Mishaps, TenTimesAsManyAsAreToldApartStillGetFiniteAdvice) {
  Procedure procedure = Start();
  Update update{.reference_changed = true, .frame_moved = true};
  for (int change = 0; change < 160; ++change) {
    update.touches = Scattered(Focus(kTop), change % 3, random_);
    procedure.Restore(update, {});
  }
  const Proposal proposal = procedure.Advise(update);
  EXPECT_TRUE(std::isfinite(MissMm(proposal.next_touch, {}) + proposal.radius95_mm));
  EXPECT_EQ(proposal.frame_moves.size(), 16);
  EXPECT_EQ(proposal.reference_changes.size(), 16);
}

TEST(ShellSentAfterAMove, IsTakenToBeInTheNewFrame) {
  Random random = Seeded(1);
  const Point shift_mm{8, 0, 5};
  Procedure procedure({}, Surface());
  for (const Touch& touch : Scattered(Focus(kTop), 20, random))
    procedure.Restore({.touches = {touch}}, {});
  Mesh moved = Surface();
  for (Point& vertex : moved.vertices_mm) vertex += shift_mm;
  const Proposal proposal = procedure.Advise({.anatomy = moved, .frame_moved = true});
  EXPECT_LT(Distance(proposal.frame_moves.at(0).motion.shift_mm, shift_mm), 2);
  EXPECT_LT(Norm(proposal.anatomy_fit.value_or(AnatomyFit{0, {{}, {}, kTop}, {}}).motion.shift_mm),
            1);
}

TEST(PaperStrategies, RestartTheWindowAtADeclaredChangeAndWidenStaleZones) {
  Random random = Seeded(2);
  for (const bool moved : {false, true}) {
    Procedure procedure({.strategy = StrategyKind::kCoupled});
    procedure.Advise({.touches = Scattered(Focus(kTop), 8, random), .avoid = {{kTop, 5}}});
    const Proposal bare = procedure.Advise({.reference_changed = !moved, .frame_moved = moved});
    EXPECT_TRUE(procedure.Window().empty());
    EXPECT_TRUE(bare.next_touch);

    const Touch late{OnWall({9, 0, 28}), 500};
    const Proposal proposal = procedure.Advise({.touches = {late}});
    EXPECT_THAT(procedure.Window(), ElementsAre(::testing::Field(&NumberedTouch::id, 9)));
    EXPECT_EQ(proposal.source_estimate, late.position);
    EXPECT_EQ(Warns(proposal, WarningCode::kZonesMoved), moved);
    EXPECT_GT(MissMm(proposal.next_touch, kTop), moved ? 20 : 5);
  }
}

}  // namespace
}  // namespace nexttouch::globe
