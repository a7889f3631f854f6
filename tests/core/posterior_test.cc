#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "nexttouch/core/procedure.h"
#include "tests/core/globe.h"

namespace nexttouch {
namespace {

using globe::Anywhere;
using globe::Field;
using globe::Focus;
using globe::Follow;
using globe::MissMm;
using globe::Random;
using globe::Scattered;
using ::testing::HasSubstr;

// The parameter says whether the procedure is given the globe as its anatomy.
class Posterior : public ::testing::TestWithParam<bool> {
 protected:
  static Procedure Start() { return GetParam() ? Procedure({}, globe::Surface()) : Procedure(); }

  // What it has learned from 30 touches round the source, averaged over a few tries.
  ModelSummary Learn(const Field& field, double noise_ms) {
    constexpr int kTries = 6;
    ModelSummary mean{.anisotropy_ratio = 0};
    for (int i = 0; i < kTries; ++i) {
      Update update;
      while (update.touches.size() < 30) {
        const Point site = globe::OnWall(kTop + 10 * random_.NormalPoint());
        update.touches.push_back({site, field(site) + noise_ms * random_.Normal()});
      }
      const ModelSummary model = Start().Advise(update).model.value_or(ModelSummary{});
      mean.speed_mm_per_ms += model.speed_mm_per_ms / kTries;
      mean.anisotropy_ratio += model.anisotropy_ratio / kTries;
      mean.noise_ms += model.noise_ms / kTries;
    }
    return mean;
  }

  static constexpr Point kTop{0, 0, globe::kRadiusMm};
  Random random_ = globe::Seeded(1);
};
INSTANTIATE_TEST_SUITE_P(WithAnatomy, Posterior, ::testing::Bool());

TEST_P(Posterior, LocatesFociWithinItsRadius) {
  constexpr int kTrials = 40;
  int held = 0;
  std::size_t touches = 0;
  const auto locates = [&] {
    const Point source = Anywhere(random_);
    Procedure procedure = Start();
    const auto proposals = Follow(procedure, Focus(source, random_.Uniform(0.5, 1.2)), random_);
    const Proposal& last = proposals.back();
    held += MissMm(last.source_estimate, source) <= last.radius95_mm ? 1 : 0;
    touches += proposals.size() - 1;
    return globe::Locates(last, source, 7) && last.radius95_mm <= 6;
  };
  EXPECT_GE(globe::Count(kTrials, locates), kTrials - 3);
  EXPECT_GE(held, 0.9 * kTrials);
  EXPECT_LE(touches, 14 * kTrials);
}

TEST_P(Posterior, ClaimsNothingFromOneCatheterFarAway) {
  const Field field = Focus(kTop);
  Update update;
  for (int pole = 0; pole < 10; ++pole) {
    const Point site = globe::OnWall({30, 3.5 * pole - 16, -10});
    update.touches.push_back({site, field(site)});
  }
  const Proposal proposal = Start().Advise(update);
  EXPECT_EQ(proposal.status, SearchStatus::kSearching);
  EXPECT_GT(proposal.radius95_mm, MissMm(proposal.source_estimate, kTop));
}

TEST_P(Posterior, NamesAFalseEarlyReadingAndGetsAwayFromIt) {
  const auto names_it = [&] {
    const Point source = Anywhere(random_);
    Point decoy = Anywhere(random_);
    while (Distance(decoy, source) < 25) decoy = Anywhere(random_);
    Procedure procedure = Start();
    procedure.Advise({.touches = {{decoy, Focus(source)(source) - 10}}});
    const Proposal last = Follow(procedure, Focus(source), random_).back();
    return globe::Locates(last, source, 5) && last.distrusted == std::vector<TouchId>{1};
  };
  EXPECT_GE(globe::Count(12, names_it), 10);
}

TEST_P(Posterior, WithdrawsAFindingWithTheTouchesThatItRestedOn) {
  Procedure procedure = Start();
  ASSERT_EQ(Follow(procedure, Focus(kTop), random_).back().status, SearchStatus::kLocated);
  Update update;
  for (TouchId id = 4; id < procedure.next_touch_id(); ++id) update.retractions.push_back(id);
  EXPECT_EQ(procedure.Advise(update).status, SearchStatus::kSearching);
}

TEST_P(Posterior, LearnsTheSpeed) {
  EXPECT_NEAR(Learn(Focus(kTop, 0.5), 1).speed_mm_per_ms, 0.5, 0.1);
  EXPECT_NEAR(Learn(Focus(kTop, 1.2), 1).speed_mm_per_ms, 1.2, 0.25);
}

TEST_P(Posterior, LearnsTheNoise) {
  EXPECT_LT(Learn(Focus(kTop), 1).noise_ms, 2);
  EXPECT_NEAR(Learn(Focus(kTop), 7).noise_ms, 7, 2);
}

TEST_P(Posterior, LearnsTheAnisotropy) {
  const Field twice_as_slow_in_y = [](Point p) {
    const Point way = Direction({p.x, p.y, 0});
    return globe::ArcMm(kTop, p) * std::hypot(way.x, 2 * way.y);
  };
  EXPECT_LT(Learn(Focus(kTop), 1).anisotropy_ratio, 1.3);
  EXPECT_NEAR(Learn(twice_as_slow_in_y, 1).anisotropy_ratio, 2, 0.4);
}

TEST_P(Posterior, CallsAWaveThatCirclesTheGlobeNotFocal) {
  const Field circuit = [](Point p) { return 240 * std::atan2(p.y, p.x) / (2 * std::numbers::pi); };
  int flagged = 0;
  for (int trial = 0; trial < 10; ++trial) {
    Procedure procedure = Start();
    const Proposal last = Follow(procedure, circuit, random_).back();
    EXPECT_NE(last.status, SearchStatus::kLocated) << "trial " << trial;
    if (last.status != SearchStatus::kNotFocal) continue;
    ++flagged;
    EXPECT_THAT(last.reason, HasSubstr("Early meets late"));
    EXPECT_TRUE(last.next_touch);
  }
  EXPECT_GE(flagged, 8);
}

// A mapping system interpolates across the seam, so a band 16 mm wide holds every time.
TEST_P(Posterior, CallsAPaintedCircuitNotFocal) {
  const Field painted = [](Point p) {
    const double turn = std::atan2(p.y, p.x) / std::numbers::pi;
    const double from_seam_mm = std::hypot(p.x, p.y) * std::numbers::pi * (1 - std::abs(turn));
    return 120 * turn * std::min(from_seam_mm / 8, 1.0) * std::min(std::hypot(p.x, p.y) / 12, 1.0);
  };
  int findings = 0;
  const auto flags = [&] {
    Procedure procedure = Start();
    const std::vector<Proposal> proposals = Follow(procedure, painted, random_, 45, 2);
    findings += proposals.back().status == SearchStatus::kLocated ? 1 : 0;
    return std::ranges::count(proposals, NotFocalCause::kCircuit, &Proposal::not_focal_cause) > 0;
  };
  EXPECT_GE(globe::Count(12, flags), 9);
  EXPECT_LE(findings, 2);
}

TEST_P(Posterior, SaysWhyItAsksForEachTouchAndClaimsNoEdgeWhereThereIsNone) {
  Procedure procedure = Start();
  for (const Proposal& proposal : Follow(procedure, Focus(kTop), random_)) {
    EXPECT_THAT(proposal.reason, ::testing::Not(HasSubstr("edge")));
    if (!proposal.reason.starts_with("The source is known to within")) continue;
    EXPECT_THAT(proposal.reason,
                ::testing::ContainsRegex("\\. (A touch here would|This is the likeliest)"));
  }
  EXPECT_THAT(Start().Advise({.touches = Scattered(Focus(kTop), 4, random_)}).reason,
              HasSubstr("known to within"));
}

TEST_P(Posterior, CallsASourceFarBeneathTheWallNotFocal) {
  // A wave from 45 mm beneath the wall, as from another chamber.
  const Field broad = [](Point p) { return std::hypot(globe::ArcMm(kTop, p), 45) / 0.9; };
  int flagged = 0;
  for (int trial = 0; trial < 10; ++trial) {
    Procedure procedure = Start();
    const Proposal last = Follow(procedure, broad, random_, 50).back();
    if (last.status != SearchStatus::kNotFocal) continue;
    ++flagged;
    EXPECT_THAT(last.reason, HasSubstr("early area is broad"));
    EXPECT_LT(last.finding.value_or(Finding{{}, 1}).on_wall_probability, 0.5);
  }
  EXPECT_GE(flagged, 6);
}

TEST_P(Posterior, StaysRightWhenEveryProposalIsIgnored) {
  const Point source = Anywhere(random_);
  Procedure procedure = Start();
  int held = 0;
  Proposal proposal = procedure.Advise({.touches = Scattered(Focus(source), 5, random_, 2)});
  for (int i = 0; i < 200; ++i) {
    proposal = procedure.Advise({.touches = Scattered(Focus(source), 1, random_, 2)});
    held += MissMm(proposal.source_estimate, source) <= proposal.radius95_mm ? 1 : 0;
  }
  EXPECT_GE(held, 180);
  EXPECT_LT(MissMm(proposal.source_estimate, source), 4);
}

TEST_P(Posterior, TakesTenThousandTouchesInBeatsOf64) {
  const auto locates = [&] {
    const Point source = Anywhere(random_);
    Procedure procedure = Start();
    Proposal proposal;
    while (procedure.touch_count() < 10'000) {
      Update beat{.touches = Scattered(Focus(source), 64, random_, 2)};
      for (Touch& touch : beat.touches) touch.lat_ms -= random_.Chance(0.05) ? 35 : 0;
      if (procedure.touch_count() < 9'900) {
        procedure.Restore(beat, {});
      } else {
        proposal = procedure.Advise(beat);
      }
    }
    EXPECT_EQ(procedure.Window().size(), 10);
    EXPECT_LT(MissMm(proposal.source_estimate, source), 3);
    return proposal.status == SearchStatus::kLocated;
  };
  EXPECT_GE(globe::Count(6, locates), 3);
}

}  // namespace
}  // namespace nexttouch
