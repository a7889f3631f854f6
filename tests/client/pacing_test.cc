// Paces and burns. The guides here are scripted, so nothing rests on the real search.

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <numbers>

#include "nexttouch/core/invalid_input.h"
#include "nexttouch/simulation/chambers.h"
#include "nexttouch/simulation/ecg.h"
#include "nexttouch/simulation/hearts.h"
#include "nexttouch/simulation/score.h"
#include "tests/client/sheet.h"
#include "tests/client/towards.h"

namespace nexttouch::simulation {
namespace {

constexpr Noise kEcgNoiseAlone{.ecg_noise_share = kNoisy.ecg_noise_share};

double Median(std::vector<double> values) {
  std::ranges::sort(values);
  return values[values.size() / 2];
}

Point Focus(const ActivationMap& map) { return map.myocardium ? map.myocardium->focus : Point{}; }

Point EarliestSite(const ActivationMap& map) {
  const auto earliest =
      std::ranges::min_element(map.lat_ms, {}, [](auto lat) { return lat.value_or(1e9); });
  return map.mesh.vertices_mm[earliest - map.lat_ms.begin()];
}

Point SiteAbout(const Mesh& wall, Point centre, double distance_mm, Random& random) {
  while (true) {
    const Point site = wall.vertices_mm[random.Index(wall.vertices_mm.size())];
    if (std::abs(Distance(site, centre) - distance_mm) < 0.5) return site;
  }
}

// One turn of a sine in each lead, between two flat margins.
Ecg Sine(double phase_rad, double gain, std::size_t before = 0, std::size_t after = 0) {
  constexpr std::size_t kSamples = 40;
  std::vector<double> lead(before + kSamples + after);
  for (std::size_t i = 0; i < kSamples; ++i) {
    lead[before + i] = gain * std::sin(2 * std::numbers::pi * i / kSamples + phase_rad);
  }
  Ecg ecg;
  ecg.fill(lead);
  return ecg;
}

TEST(Match, IsTheMeanCorrelationAtTheBestShift) {
  EXPECT_NEAR(MatchOf(Sine(0, 1), Sine(0, 7, 9, 3)), 1, 1e-12);
  EXPECT_NEAR(MatchOf(Sine(0, 1), Sine(2, 1)), std::cos(2), 1e-12);
  Ecg mixed = Sine(0, 1);
  mixed[0] = Sine(0, -100)[0];
  mixed[1] = Sine(0, 0)[1];
  EXPECT_NEAR(MatchOf(Sine(0, 1), mixed), (10 - 1) / 12.0, 1e-12);
}

// Medians of 22 pairs of beats, paced from 13 sites of one heart and projected to torso leads.
// Those are few, so the simulator's may differ by a third of the fall, and a point for rounding.
TEST(Pacing, MatchFallsWithDistanceAsItDidInAMeasuredHeart) {
  struct Measured {
    double distance_mm;
    double match;
    std::vector<double> simulated{};
  };
  std::array<Measured, 4> measured{{{0, 0.97}, {12, 0.80}, {18, 0.74}, {30, 0.46}}};
  const Mesh ventricle = Ventricle();
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    const ActivationMap map = SimulateFocus(ventricle, seed);
    Operator hands(map, kEcgNoiseAlone, seed);
    Random random(seed, 100);
    for (Measured& at : measured) {
      for (int pace = 0; pace < 2; ++pace) {
        const Point site = SiteAbout(ventricle, Focus(map), at.distance_mm, random);
        at.simulated.push_back(hands.PaceNear(site).reported.match);
      }
    }
  }
  for (const Measured& at : measured) {
    std::printf("%2.0f mm: median match %.2f\n", at.distance_mm, Median(at.simulated));
    EXPECT_NEAR(Median(at.simulated), at.match, 0.01 + (1 - at.match) / 3) << at.distance_mm;
  }
  // No formula of distance would give this.
  const auto [least, most] = std::ranges::minmax(measured[1].simulated);
  EXPECT_GT(most - least, 0.15);
}

TEST(Pacing, TheFocusItselfMatchesPerfectlyInEveryTissue) {
  using enum Heart;
  const Mesh atrium = Atrium();
  for (const Heart heart : {kFocus, kBlock, kPurkinje, kRough, kWrapped, kTwoChamber}) {
    const ActivationMap map = SimulateHeart(atrium, heart, 1);
    EXPECT_NEAR(Operator(map, {}, 1).PaceNear(map.source[0]).reported.match, 1, 1e-6);
  }
}

TEST(Pacing, ABreakthroughMatchesWellAboveADeepFocusAndPoorlyFromNextDoor) {
  const Mesh ventricle = Ventricle();
  const auto matches = [&](Heart heart) {
    std::vector<double> found;
    found.reserve(7);
    for (std::uint64_t seed = 0; seed < 7; ++seed) {
      const ActivationMap map = SimulateHeart(ventricle, heart, seed);
      found.push_back(Operator(map, {}, seed).PaceNear(EarliestSite(map)).reported.match);
    }
    return found;
  };
  const std::vector<double> deep = matches(Heart::kDeep);
  EXPECT_GT(Median(deep), 0.9);
  EXPECT_LT(std::ranges::max(deep), 0.9999);
  EXPECT_LT(Median(matches(Heart::kOutside)), 0.85);
}

TEST(Pacing, NoiseAndMiscapturesHaveTheStatedSize) {
  const ActivationMap map = SimulateFocus(SquareSheet(25), 1);
  Operator hands(map, {.ecg_noise_share = 0.3, .miscapture_share = 0.25}, 1);
  std::array<std::vector<double>, 2> matches;
  for (int i = 0; i < 400; ++i) {
    const PacedSite pace = hands.PaceNear(map.source[0]);
    ASSERT_EQ(pace.reported.position, map.source[0]);
    matches[pace.miscaptured ? 1 : 0].push_back(pace.reported.match);
  }
  EXPECT_NEAR(matches[1].size(), 100, 30);
  EXPECT_NEAR(Median(matches[0]), 1 / std::hypot(1, 0.3), 0.015);
  EXPECT_LT(Median(matches[1]), 0.8);
}

TEST(Pacing, NeedsASimulatedFocus) {
  const ActivationMap turning = SimulateHeart(Atrium(), Heart::kReentry, 1);
  EXPECT_THROW(Operator(turning, {}, 1).PaceNear({}), InvalidInput);
}

// Advises one place to touch and another to pace, and keeps what it hears.
std::vector<Update> Heard(const ActivationMap& map, const Noise& noise, Beats beats) {
  std::vector<Update> heard;
  const auto guide = [&](const Update& update) {
    heard.push_back(update);
    Proposal proposal = Towards({9, 0, 0});
    proposal.next_pace = Point{0, 9, 0};
    proposal.radius95_mm = 50;
    return proposal;
  };
  const Score score = Judge(RunLabSearch(map, noise, 1, guide, {}, {.beats = beats}));
  EXPECT_EQ(score.touches + score.paces, 3 + kMaxBeats);
  return heard;
}

TEST(PacedSearch, PacesAndTouchesEachWhereItIsAdvised) {
  const ActivationMap map = SimulateFocus(SquareSheet(61), 1);
  for (const Beats beats : {Beats::kPaced, Beats::kRare}) {
    const std::vector<Update> heard = Heard(map, {}, beats);
    EXPECT_EQ(heard[0].paces.size(), 3U);
    EXPECT_TRUE(heard[0].touches.empty());
    int timed = 0;
    for (const Update& beat : std::span(heard).subspan(1)) {
      ASSERT_EQ(beat.touches.size() + beat.paces.size(), 1U);
      for (const Pace& pace : beat.paces) EXPECT_EQ(pace.position, (Point{0, 9, 0}));
      for (const Touch& touch : beat.touches) EXPECT_EQ(touch.position, (Point{9, 0, 0}));
      timed += beat.touches.size();
    }
    EXPECT_NEAR(timed, beats == Beats::kRare ? 12 : 0, beats == Beats::kRare ? 9 : 0);
  }
}

TEST(PacedSearch, ReportsPacesInTheFrameAfterAMove) {
  const std::vector<Update> heard =
      Heard(SimulateFocus(SquareSheet(61), 1), {.move_mm = 10}, Beats::kPaced);
  EXPECT_EQ(std::ranges::count_if(heard, &Update::frame_moved), 1);
  EXPECT_GT(std::abs(heard.back().paces[0].position.z), 1e-6);  // The sheet lay in z = 0.
}

TEST(Burn, CuresOnlyIfItReachesTheFocusInDepthToo) {
  const ActivationMap map = SimulateHeart(SquareSheet(41), Heart::kDeep, 1);
  const double depth_mm = Focus(map).z;
  const Point above{Focus(map).x, Focus(map).y, 0};
  const Point aside = above + Point{above.x > 0 ? -4.0 : 4.0, 0, 0};
  Operator hands(map, {}, 1);
  EXPECT_FALSE(hands.BurnNear(Focus(map), depth_mm - 0.1).cured);
  EXPECT_TRUE(hands.BurnNear(above, depth_mm + 0.1).cured);
  const Burn wide = hands.BurnNear(aside, depth_mm + 0.1);
  EXPECT_FALSE(wide.cured);
  EXPECT_NEAR(wide.miss_mm, std::hypot(depth_mm, 4), 1e-9);
  EXPECT_EQ(wide.reported, (Lesion{aside, depth_mm + 0.1}));
}

struct Answer {
  SearchStatus status;
  double error_mm;
};

// Of a focus at the origin, by a guide that gives these answers, one to each request.
Search Burnt(const std::vector<Answer>& answers, std::vector<Lesion>& lesions) {
  ActivationMap map{SquareSheet(81), {}, {Point{}}};
  for (const Point point : map.mesh.vertices_mm) map.lat_ms.emplace_back(Norm(point));
  std::size_t asked = 0;
  const auto guide = [&](const Update& update) {
    lesions.insert(lesions.end(), update.failed_lesions.begin(), update.failed_lesions.end());
    const auto [status, error_mm] = answers.at(asked++);
    Proposal proposal = Towards({error_mm, 0, 0});
    proposal.status = status;
    proposal.radius95_mm = 5;
    return proposal;
  };
  Search search = RunLabSearch(map, {}, 1, guide, {}, {.max_burns = 3});
  EXPECT_EQ(asked, answers.size());
  return search;
}

TEST(BurntSearch, BurnsEachFindingAndMapsOnBetweenThem) {
  using enum SearchStatus;
  std::vector<Lesion> lesions;
  const Search search =
      Burnt({{kLocated, 12}, {kLocated, 5}, {kSearching, 2}, {kLocated, 4}}, lesions);
  EXPECT_EQ(lesions, (std::vector<Lesion>{{{12, 0, 0}, 4}, {{5, 0, 0}, 4}}));
  ASSERT_EQ(search.steps.size(), 2U);
  EXPECT_EQ(search.steps[1].distance_mm, 2);
  EXPECT_EQ(search.burns.back().after_beat, 1U);
  const Score score = Judge(search);
  EXPECT_EQ(score.burns, 3U);
  EXPECT_TRUE(score.cured && score.false_finding && !score.turned_away);
}

TEST(BurntSearch, EndsWithTheLastBurnOrWithNotFocal) {
  using enum SearchStatus;
  std::vector<Lesion> lesions;
  const Score spent = Judge(Burnt(std::vector<Answer>(4, {kLocated, 9}), lesions));
  EXPECT_EQ(lesions.size(), 3U);
  EXPECT_FALSE(spent.cured || spent.turned_away);
  const Score away = Judge(Burnt({{kNotFocal, 9}, {kLocated, 9}, {kNotFocal, 9}}, lesions));
  EXPECT_EQ(away.burns, 1U);
  EXPECT_TRUE(away.turned_away && !away.cured);
}

}  // namespace
}  // namespace nexttouch::simulation
