#include "nexttouch/simulation/search.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "nexttouch/core/invalid_input.h"
#include "nexttouch/simulation/score.h"
#include "tests/client/sheet.h"
#include "tests/client/towards.h"

namespace nexttouch::simulation {
namespace {

// A wall that reaches `half_mm` each way from a source at the origin.
ActivationMap Sheet(int half_mm) {
  ActivationMap map{SquareSheet(2 * half_mm + 1), {}, {Point{}}};
  for (const Point point : map.mesh.vertices_mm) map.lat_ms.emplace_back(Norm(point));
  return map;
}

// Only its points.
ActivationMap Plane(int half_mm) {
  ActivationMap map = Sheet(half_mm);
  map.mesh.triangles.clear();
  return map;
}

double ErrorMs(const Reading& reading) { return reading.reported.lat_ms - reading.truth.lat_ms; }

TEST(Operator, DecapolarLiesInALineAwayFromTheSource) {
  const ActivationMap map = Plane(100);
  int straight = 0;
  for (std::uint64_t seed = 0; seed < 50; ++seed) {
    const std::vector<Reading> poles = Operator(map, {}, seed).PlaceDecapolar();
    ASSERT_EQ(poles.size(), 10U);
    for (const Reading& pole : poles) {
      EXPECT_GT(Norm(pole.truth.position), 15);
      EXPECT_EQ(pole.reported, pole.truth);
    }
    // Five gaps of 3 mm and four of 6, unless it has run into the border.
    const double length_mm = Distance(poles.front().truth.position, poles.back().truth.position);
    if (std::abs(length_mm - 39) < 4) ++straight;
  }
  EXPECT_GE(straight, 33);
}

TEST(Operator, SaysWhenAMapIsTooSmall) {
  EXPECT_THROW(Operator(Plane(1), {}, 1), InvalidInput);
  const ActivationMap small = Plane(8);
  EXPECT_THROW(Operator(small, {}, 1).PlaceDecapolar(), InvalidInput);
}

TEST(Operator, TouchesTheNearestPointWithData) {
  ActivationMap map = Plane(5);
  map.lat_ms[map.lat_ms.size() / 2].reset();
  EXPECT_EQ(Operator(map, {}, 1).TouchNear({0.2, 0.1, 9}).truth, (Touch{{1, 0, 0}, 1}));
}

TEST(Operator, NoiseHasTheStatedSize) {
  constexpr int kCount = 10'000;
  const ActivationMap map = Plane(15);
  Operator hands(map, {.lat_ms = 2, .position_mm = 0.5, .steering_mm = 3, .outlier_share = 0.1}, 1);
  double lat_squares = 0;
  double position_squares = 0;
  double steering_squares = 0;
  int early = 0;
  int late = 0;
  for (int i = 0; i < kCount; ++i) {
    const auto [truth, reported] = hands.TouchNear({});
    const double error_ms = reported.lat_ms - truth.lat_ms;
    if (std::abs(error_ms) > 9) {
      ++(error_ms < 0 ? early : late);
    } else {
      lat_squares += error_ms * error_ms;
    }
    position_squares += SquaredDistance(reported.position, truth.position);
    steering_squares += Dot(truth.position, truth.position);
  }
  EXPECT_NEAR(early, 500, 80);
  EXPECT_NEAR(late, 500, 80);
  EXPECT_NEAR(std::sqrt(lat_squares / (kCount - early - late)), 2, 0.06);
  EXPECT_NEAR(std::sqrt(position_squares / kCount / 3), 0.5, 0.01);
  EXPECT_NEAR(std::sqrt(steering_squares / kCount / 2), 3, 0.08);
}

TEST(Operator, StrayTouchesIgnoreTheAdvice) {
  const ActivationMap map = Plane(30);
  Operator hands(map, {.stray_share = 0.25}, 1);
  int strays = 0;
  for (int i = 0; i < 2000; ++i) strays += hands.TouchNear({}).truth.position == Point{} ? 0 : 1;
  EXPECT_NEAR(strays, 500, 70);
}

TEST(Operator, GridAndStarHaveTheirShapes) {
  const ActivationMap map = Sheet(20);
  Operator hands(map, {}, 1);
  const auto expect = [&](Catheter catheter, double electrodes,
                          const std::vector<double>& radii_mm) {
    std::size_t readings = 0;
    for (int i = 0; i < 200; ++i) {
      for (const Reading& reading : hands.PlaceNear({0, 0, 7}, catheter)) {
        const double radius_mm = Norm(reading.truth.position);
        ASSERT_TRUE(std::ranges::any_of(radii_mm, [&](double ring_mm) {
          return std::abs(radius_mm - ring_mm) < 0.71;  // Half the diagonal of a cell.
        })) << radius_mm;
        ++readings;
      }
    }
    EXPECT_NEAR(readings / 200.0, 0.75 * electrodes, 0.5);
  };
  expect(Catheter::kGrid, 16, {std::hypot(2, 2), std::hypot(2, 6), std::hypot(6, 6)});
  expect(Catheter::kStar, 20, {5, 7, 13, 15});
  const ActivationMap points = Plane(20);
  EXPECT_THROW(Operator(points, {}, 1).PlaceNear({}, Catheter::kGrid), InvalidInput);
}

TEST(Operator, JitterAndBreathAreSharedByABeat) {
  constexpr int kBeats = 1000;
  const ActivationMap map = Sheet(10);
  Operator hands(map, {.jitter_ms = 4, .breathing_mm = 3}, 1);
  double jitter_squares = 0;
  double breath_squares = 0;
  for (int i = 0; i < kBeats; ++i) {
    const std::vector<Reading> beat = hands.PlaceNear({}, Catheter::kGrid);
    const double breath_mm = beat[0].reported.position.z;
    for (const Reading& reading : beat) {
      ASSERT_NEAR(ErrorMs(reading), ErrorMs(beat[0]), 1e-9);
      ASSERT_EQ(reading.reported.position - reading.truth.position, (Point{0, 0, breath_mm}));
    }
    jitter_squares += std::pow(ErrorMs(beat[0]), 2);
    breath_squares += breath_mm * breath_mm;
  }
  EXPECT_NEAR(std::sqrt(jitter_squares / kBeats), 4, 0.3);
  EXPECT_NEAR(breath_squares / kBeats, 3 * 3 / 2.0, 0.3);  // The mean square of a sine.
}

TEST(Operator, FloatingElectrodesLieInTheCavityAndScatter) {
  const ActivationMap map = Sheet(10);
  Operator hands(map, {.floating_share = 0.2}, 1);
  int floating = 0;
  double squares = 0;
  for (int i = 0; i < 3000; ++i) {
    const Reading reading = hands.TouchNear({});
    if (reading.reported == reading.truth) continue;
    ++floating;
    squares += std::pow(ErrorMs(reading), 2);
    ASSERT_NEAR(reading.reported.position.z, -7, 3);
  }
  EXPECT_NEAR(floating, 600, 70);
  EXPECT_NEAR(std::sqrt(squares / floating), 8, 0.7);
}

TEST(Operator, ABumpedBeatStartsUnderTheCatheterAsEarlyAsTheSource) {
  const ActivationMap map = Sheet(30);
  Operator hands(map, {.bumped_share = 0.3}, 1);
  int bumped = 0;
  for (int i = 0; i < 500; ++i) {
    const SearchStep step{hands.PlaceNear({20, 20, 0}, Catheter::kGrid), 0, {}, 0};
    const Reading first = Earliest(step);
    if (first.reported == first.truth) continue;
    ++bumped;
    for (const auto& [truth, reported] : step.readings) {
      ASSERT_NEAR(reported.lat_ms, Distance(truth.position, first.truth.position) / 0.7, 1e-9);
    }
  }
  EXPECT_NEAR(bumped, 150, 35);
}

TEST(Operator, RivalBeatsAllComeFromOneOtherFocus) {
  const ActivationMap map = Sheet(20);
  Operator sometimes(map, {.rival_share = 0.3}, 1);
  Operator always(map, {.rival_share = 1}, 1);
  int rivals = 0;
  Touch earliest{{}, 1000};
  for (const Point site : map.mesh.vertices_mm) {
    const Touch rival = always.TouchNear(site).reported;
    const auto [truth, reported] = sometimes.TouchNear(site);
    ASSERT_TRUE(reported == truth || reported == rival);
    if (reported != truth) ++rivals;
    if (rival.lat_ms < earliest.lat_ms) earliest = rival;
  }
  EXPECT_NEAR(rivals, 0.3 * 41 * 41, 60);
  EXPECT_NEAR(earliest.lat_ms, 0, 1e-9);
  EXPECT_NE(earliest.position, Point{});
}

TEST(KnownShell, IsTheDiscRoundTheFirstCatheter) {
  const ActivationMap map = Sheet(60);
  Noise noise = kLab;
  EXPECT_EQ(KnownShell(map, noise, 3).triangles, map.mesh.triangles);
  noise.shell_mm = 25;
  Point middle;
  for (const Reading& pole : Operator(map, noise, 3).PlaceDecapolar()) {
    middle += pole.truth.position / 10;
  }
  const auto within = [&](const Mesh& mesh, double radius_mm) {
    return std::ranges::count_if(mesh.vertices_mm,
                                 [&](Point point) { return Distance(point, middle) < radius_mm; });
  };
  const Mesh shell = KnownShell(map, noise, 3);
  EXPECT_EQ(within(shell, 25), std::ssize(shell.vertices_mm));
  EXPECT_EQ(within(shell, 23), within(map.mesh, 23));
}

TEST(Search, EndsAtTheFirstTouchWithinFiveMillimetres) {
  double x = 9;
  const Search search = RunSearch(Plane(40), {}, 1, [&](auto&) { return Towards({--x, 0, 0}); });
  EXPECT_EQ(search.reached_at, 4U);  // 8, 7, 6, 5.
  EXPECT_EQ(search.steps.size(), 5U);
  EXPECT_FALSE(search.located_at);
}

TEST(Search, WaitsForTheVerdictOfAGuideThatHasOne) {
  int beats = 0;
  const Search search = RunSearch(Plane(40), {}, 1, [&](auto&) {
    Proposal proposal = Towards({0, 3, 0});
    proposal.radius95_mm = 4;
    if (++beats == 7) proposal.status = SearchStatus::kLocated;
    return proposal;
  });
  EXPECT_EQ(search.reached_at, 1U);
  EXPECT_EQ(search.located_at, 6U);
  EXPECT_EQ(search.steps.size(), 7U);
  EXPECT_EQ(search.steps.back().error_mm, 3);
}

TEST(Search, GivesUpAfterSixtyTouches) {
  const Search search = RunSearch(Plane(40), {}, 1, [](auto&) { return Towards({6, 0, 0}); });
  EXPECT_FALSE(search.reached_at);
  EXPECT_EQ(search.steps.size(), 61U);
}

// Leads along the x axis, 10 mm a beat from 30 mm out, with an estimate `error_mm` off the origin.
Guide Scripted(const std::vector<SearchStatus>& statuses, double error_mm) {
  return [=, beat = std::size_t{0}](const std::vector<Touch>&) mutable {
    Proposal proposal = Towards({std::max(0.0, 30.0 - 10.0 * beat), 0, 0});
    proposal.source_estimate = Point{0, error_mm, 0};
    proposal.radius95_mm = beat == 0 ? 50 : 6;
    proposal.status = statuses[std::min(beat++, statuses.size() - 1)];
    return proposal;
  };
}

TEST(Score, JudgesTheFirstFindingAndNothingAfterIt) {
  using enum SearchStatus;
  const std::vector statuses{kSearching, kNotFocal, kNotFocal, kLocated, kNotFocal};
  const Search search = RunSearch(Plane(40), {}, 1, Scripted(statuses, 5));
  const Score right = Judge(search);
  EXPECT_EQ(right.reached_at, 4U);
  EXPECT_EQ(right.located_at, 3U);
  EXPECT_EQ(right.not_focal_at, 1U);
  EXPECT_EQ(right.touches, 13U);
  EXPECT_EQ(right.covered, 4U);
  EXPECT_TRUE(right.held && !right.false_finding);
  Point start;
  for (const Reading& pole : search.steps[0].readings) start += pole.truth.position / 10;
  EXPECT_NEAR(right.travel_mm, Distance(start, {30, 0, 0}) + 20, 1e-9);

  const Score overconfident = Judge(RunSearch(Plane(40), {}, 1, Scripted(statuses, 10)));
  EXPECT_FALSE(overconfident.held || overconfident.false_finding);
  EXPECT_EQ(overconfident.covered, 1U);
  const Score wrong = Judge(RunSearch(Plane(40), {}, 1, Scripted({kLocated, kNotFocal}, 10.1)));
  EXPECT_TRUE(wrong.false_finding);
  EXPECT_FALSE(wrong.not_focal_at);
}

TEST(Score, AnyFindingIsFalseWhereThereIsNoSource) {
  using enum SearchStatus;
  ActivationMap map = Plane(40);
  map.source.clear();
  const Search late = RunSearch(map, {}, 1, Scripted({kNotFocal, kNotFocal, kLocated}, 0));
  EXPECT_EQ(late.steps.size(), 3U);
  EXPECT_TRUE(Judge(late).false_finding);
  const Score honest = Judge(RunSearch(map, {}, 1, Scripted({kNotFocal}, 0)));
  EXPECT_EQ(honest.proposals, 61U);
  EXPECT_FALSE(honest.false_finding || honest.reached_at);
}

}  // namespace
}  // namespace nexttouch::simulation
