// A procedure as it unfolds: zones, anatomy that grows, and facts that come late.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "nexttouch/core/invalid_input.h"
#include "nexttouch/core/procedure.h"
#include "tests/core/globe.h"

namespace nexttouch {
namespace {

using globe::Focus;
using globe::Follow;
using globe::Grid;
using globe::MissMm;
using globe::OnWall;
using globe::Random;
using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::Field;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::ThrowsMessage;

constexpr Point kTop{0, 0, globe::kRadiusMm};

// The globe below this height.
Mesh Bowl(double top_mm) {
  Mesh mesh = globe::Surface();
  std::erase_if(mesh.triangles,
                [&](const Triangle& t) { return mesh.vertices_mm[t[0]].z > top_mm; });
  return mesh;
}

// Starts at the bottom, and follows the advice on a wall that ends at `top_mm`.
std::vector<Proposal> Climb(Procedure& procedure, const globe::Field& field, double top_mm,
                            Random& random) {
  std::vector<Proposal> proposals{procedure.Advise({.touches = Grid(field, {5, 0, -30}, random)})};
  while (proposals.size() < 40 && proposals.back().status != SearchStatus::kLocated) {
    Point site = OnWall(proposals.back().next_touch.value_or(Point{}) + random.NormalPoint());
    if (site.z > top_mm) {
      const double rim_mm = std::sqrt(kTop.z * kTop.z - top_mm * top_mm);
      site = rim_mm * Direction({site.x, site.y, 0}) + Point{0, 0, top_mm};
    }
    proposals.push_back(procedure.Advise({.touches = {{site, field(site) + random.Normal()}}}));
  }
  return proposals;
}

TEST(OpenEdge, IsLookedPastWhenTheWaveComesFromThere) {
  Random random = globe::Seeded(1);
  for (const Point source : {kTop, OnWall({20, 0, 20}), OnWall({0, -30, 8})}) {
    Procedure procedure({}, Bowl(-5));
    const std::vector<Proposal> proposals = Climb(procedure, Focus(source), kTop.z, random);
    EXPECT_EQ(proposals.back().status, SearchStatus::kLocated);
    EXPECT_LT(MissMm(proposals.back().source_estimate, source), 5);
    for (const Proposal& proposal : proposals) {
      const Point next = proposal.next_touch.value_or(Point{});
      const bool on_bowl = std::abs(Norm(next) - globe::kRadiusMm) < 0.1 && next.z < -3;
      EXPECT_NE(proposal.beyond_anatomy, on_bowl) << next.z;
    }
  }
}

TEST(OpenEdge, ThatIsAValveDoesNotHoldBackAFindingBesideIt) {
  Random random = globe::Seeded(2);
  const Point source = OnWall({24, 0, 17});
  Procedure procedure({}, Bowl(20));
  const Proposal last = Climb(procedure, Focus(source), 20, random).back();
  EXPECT_EQ(last.status, SearchStatus::kLocated) << last.reason;
  EXPECT_LT(MissMm(last.source_estimate, source), 5);
}

TEST(Anatomy, MayArriveAndBeReplacedInMidSearch) {
  Random random = globe::Seeded(3);
  const auto follows_the_shell = [&] {
    Procedure procedure;
    procedure.Advise({.touches = Grid(Focus(kTop), {30, 0, -15}, random)});
    procedure.Advise({.touches = Grid(Focus(kTop), {30, 0, -8}, random)});
    const bool beyond_the_part = procedure.Advise({.anatomy = Bowl(0)}).beyond_anatomy;
    const Proposal whole = procedure.Advise({.anatomy = globe::Surface()});
    return beyond_the_part && !whole.beyond_anatomy &&
           std::abs(MissMm(whole.next_touch, {}) - globe::kRadiusMm) < 0.1;
  };
  EXPECT_GE(globe::Count(12, follows_the_shell), 6);
}

class Zones : public ::testing::TestWithParam<std::pair<StrategyKind, bool>> {};
INSTANTIATE_TEST_SUITE_P(EachStrategy, Zones,
                         ::testing::Values(std::pair{StrategyKind::kSimple, false},
                                           std::pair{StrategyKind::kCoupled, false},
                                           std::pair{StrategyKind::kPosterior, false},
                                           std::pair{StrategyKind::kPosterior, true}));

TEST_P(Zones, HoldNoAdviceUntilWithdrawn) {
  const Options options{.strategy = GetParam().first};
  Procedure procedure =
      GetParam().second ? Procedure(options, globe::Surface()) : Procedure(options);
  Random random = globe::Seeded(4);
  const std::vector<Zone> zones{{kTop, 8, "His"}, {OnWall({12, 0, 25}), 7}};
  procedure.Advise({.touches = {{kTop, Focus(kTop)(kTop)}}, .avoid = zones});
  const std::vector<Proposal> proposals = Follow(procedure, Focus(kTop), random);
  for (const Proposal& proposal : proposals) {
    for (const Zone& zone : zones)
      ASSERT_GT(MissMm(proposal.next_touch, zone.centre), zone.radius_mm);
  }
  EXPECT_THAT(proposals.back().source_zones, ElementsAre(1));
  EXPECT_THAT(proposals.back().warnings,
              Contains(Field(&Warning::code, WarningCode::kSourceInZone)));

  EXPECT_THAT(procedure.Advise({.withdrawn_zones = {1}}).source_zones, IsEmpty());
  ASSERT_EQ(procedure.zones().size(), 1);
  EXPECT_EQ(procedure.zones()[0].id, 2);
  const Proposal walled_in = procedure.Advise({.avoid = {{{0, 0, 0}, 200}}});
  EXPECT_GT(MissMm(walled_in.next_touch, {}), 200);
  EXPECT_EQ(walled_in.beyond_anatomy, GetParam().second);
}

TEST(Facts, MayBeSetCorrectedAndForgottenLater) {
  Random random = globe::Seeded(5);
  Procedure procedure;
  ASSERT_EQ(Follow(procedure, Focus(kTop), random).back().status, SearchStatus::kLocated);
  EXPECT_EQ(procedure.Advise({.ecg_onset_lat_ms = -55}).status, SearchStatus::kNotFocal);
  EXPECT_GT(
      procedure.Advise({.ecg_onset_lat_ms = -15}).finding.value_or(Finding{}).on_wall_probability,
      0.9);
  procedure.Advise({.cycle_length_ms = 400});
  EXPECT_EQ(procedure.options().cycle_length_ms, 400);
  procedure.Advise({.forget_ecg_onset = true, .forget_cycle_length = true});
  EXPECT_FALSE(procedure.options().ecg_onset_lat_ms || procedure.options().cycle_length_ms);
}

TEST(Changes, ThatBreakARuleAreRefusedWhole) {
  const Mesh misnamed{{{0, 0, 0}, {9, 0, 0}, {0, 9, 0}}, {{0, 1, 2}, {0, 2, 1}}, {{"LV", 1}}};
  const std::vector<std::pair<Update, std::string>> cases{
      {{.touches = {{.position = {}, .morphology_match = 95}}},
       "touches[0].morphology_match is 95"},
      {{.touches = {{.position = {}, .lat_sd_ms = -1}}}, "touches[0].lat_sd_ms is -1"},
      {{.anatomy = misnamed}, "anatomy.chambers hold 1 triangles"},
      {{.anatomy = Mesh{misnamed.vertices_mm, {{0, 1, 1}}}}, "no triangle with an area"},
      {{.avoid = {{kTop, 0}}}, "avoid[0].radius_mm is 0"},
      {{.withdrawn_zones = {1}}, "no zone has that id"},
      {{.ecg_onset_lat_ms = NAN}, "ecg_onset_lat_ms is nan"},
      {{.cycle_length_ms = 0.3}, "cycle_length_ms is 0.3"},
      {{.cycle_length_ms = 300, .forget_cycle_length = true}, "are both set"},
      {{.axes = PatientAxes{{1, 0, 0}, {1, 1, 0}, {0, 0, 1}}},
       "axes.left is not at a right angle"}};
  for (const auto& refused : cases) {
    Procedure procedure;
    Update update = refused.first;
    update.touches.push_back({kTop, 1});
    update.avoid.push_back({kTop, 5});
    EXPECT_THAT([&] { procedure.Advise(update); },
                ThrowsMessage<InvalidInput>(HasSubstr(refused.second)));
    EXPECT_EQ(procedure.touch_count() + procedure.zones().size(), 0) << refused.second;
  }
}

TEST(Units, ThatLookWrongGetAWarning) {
  const auto warnings = [](double per_mm, double per_ms) {
    Random random = globe::Seeded(6);
    Update update{.touches = globe::Scattered(Focus(kTop), 10, random)};
    for (auto& [position, lat_ms] : update.touches) {
      position = per_mm * position;
      lat_ms *= per_ms;
    }
    std::vector<WarningCode> codes;
    for (const Warning& w :
         Procedure({.strategy = StrategyKind::kSimple}).Advise(update).warnings) {
      codes.push_back(w.code);
    }
    return codes;
  };
  EXPECT_THAT(warnings(1, 1), IsEmpty());
  EXPECT_THAT(warnings(1e-3, 1), ElementsAre(WarningCode::kPositionsLookLikeMetres));
  EXPECT_THAT(warnings(1, 1e-3), ElementsAre(WarningCode::kTimesLookLikeSeconds));
}

}  // namespace
}  // namespace nexttouch
