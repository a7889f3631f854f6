#include "nexttouch/core/feasibility.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "nexttouch/core/invalid_input.h"
#include "tests/core/globe.h"

namespace nexttouch {
namespace {

using simulation::Random;
using ::testing::DoubleEq;
using ::testing::ElementsAre;
using Window = std::vector<NumberedTouch>;

// A wave at 0.8 mm/ms with some noise, so that some windows are feasible and some are not.
Window RandomWindow(Random& random) {
  const Point source = 15 * random.NormalPoint();
  Window window;
  for (TouchId id = 1; id <= 10; ++id) {
    const Point site = 15 * random.NormalPoint();
    window.push_back({id, {site, Distance(site, source) / 0.8 + 3 * random.Normal()}});
  }
  return window;
}

double SquaredGap(const std::vector<double>& a, const std::vector<double>& b) {
  double sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += (a[i] - b[i]) * (a[i] - b[i]);
  return sum;
}

TEST(Projection, SimpleRaisesEachLengthToItsBound) {
  EXPECT_THAT(Project(Region::kSimple, std::vector{3.0, 1.0, 9.0}, std::vector{0.0, 4.0, 5.0}),
              ElementsAre(3, 4, 9));
}

TEST(Projection, CoupledSharesAViolationBetweenBothLengths) {
  // (6, 6) onto the half plane b >= a + 4.
  EXPECT_THAT(Project(Region::kCoupled, std::vector{6.0, 6.0}, std::vector{0.0, 4.0}),
              ElementsAre(DoubleEq(4), DoubleEq(8)));
  // The same step would take a below zero, so it ends in the corner.
  EXPECT_THAT(Project(Region::kCoupled, std::vector{1.0, 1.0}, std::vector{0.0, 10.0}),
              ElementsAre(DoubleEq(0), DoubleEq(10)));
}

TEST(Projection, CoupledIsAllowedAndNoGridPointIsNearer) {
  globe::Random random = globe::Seeded(1);
  for (int trial = 0; trial < 30; ++trial) {
    const std::vector r{random.Uniform(0, 10), random.Uniform(0, 10), random.Uniform(0, 10)};
    const std::vector bounds{0.0, random.Uniform(0, 5), random.Uniform(0, 10)};
    const std::vector<double> rho = Project(Region::kCoupled, r, bounds);
    ASSERT_GE(rho[0], 0);
    ASSERT_GE(rho[1], rho[0] + bounds[1] - 1e-12);
    ASSERT_GE(rho[2], rho[0] + bounds[2] - 1e-12);

    constexpr int kSteps = 40;
    constexpr double kStepMm = 0.25;
    double least = INFINITY;
    std::vector<double> tried(3);
    for (int i = 0; i < kSteps * kSteps * kSteps; ++i) {
      const std::div_t rest = std::div(i / kSteps, kSteps);
      tried[0] = kStepMm * (i % kSteps);
      tried[1] = tried[0] + bounds[1] + kStepMm * rest.rem;
      tried[2] = tried[0] + bounds[2] + kStepMm * rest.quot;
      least = std::min(least, SquaredGap(tried, r));
    }
    EXPECT_LE(SquaredGap(rho, r), least + 1e-12) << "trial " << trial;
  }
}

TEST(Projection, RefusesSizesThatDiffer) {
  EXPECT_THROW(Project(Region::kSimple, std::vector{1.0}, std::vector{0.0, 1.0}), InvalidInput);
  EXPECT_THROW(FindFeasiblePoint({}, {}), InvalidInput);
}

TEST(FeasiblePoint, StaysAtTheEarliestTouchIfThatIsFeasible) {
  const Window window{{1, {{20, 0, 0}, 15}}, {2, {{1, 2, 3}, 5}}, {3, {{0, 30, 0}, 20}}};
  const SolverSummary summary = FindFeasiblePoint(window, {});
  EXPECT_EQ(summary.feasible_point, (Point{1, 2, 3}));
  EXPECT_EQ(summary.stop_reason, StopReason::kFeasible);
  EXPECT_EQ(summary.objective_mm2, 0);
}

TEST(FeasiblePoint, SimpleLeavesTheBallOfALaterTouchByTheShortestWay) {
  // The ball round (10, 0, 0) has a radius of 2 mm/ms * 8 ms.
  const Window window{{1, {{0, 0, 0}, 0}}, {2, {{10, 0, 0}, 8}}};
  const SolverSummary summary =
      FindFeasiblePoint(window, {.region = Region::kSimple, .speed_mm_per_ms = 2});
  EXPECT_LT(Distance(summary.feasible_point, {-6, 0, 0}), 0.01);
}

TEST(FeasiblePoint, CoupledComesAsNearAsItCanToAConstraintThatCannotHold) {
  // Along the axis at x > 0, r = (x, 10 - x, 10 + x). The second touch needs r_2 >= r_1 + 4, which
  // holds. The third needs r_3 >= r_1 + 13, which is 3 mm short at x = 0 and costs 9/2, but only
  // 9/4 from x = 1.5 on, where rho_1 can take half of the gap.
  const Window window{{1, {{0, 0, 0}, 0}}, {2, {{10, 0, 0}, 4}}, {3, {{-10, 0, 0}, 13}}};
  const SolverSummary summary = FindFeasiblePoint(window, {});
  EXPECT_LT(Distance(summary.feasible_point, {1.5, 0, 0}), 0.01);
  EXPECT_NEAR(summary.objective_mm2, 9.0 / 4, 1e-3);
  EXPECT_EQ(summary.stop_reason, StopReason::kSmallStep);
}

TEST(FeasiblePoint, TrimsAReadingThatIsFarTooLate) {
  const Window window{
      {1, {{0, 0, 0}, 0}}, {2, {{10, 0, 0}, 9}}, {7, {{0, 10, 0}, 90}}, {8, {{0, 0, 10}, 9}}};
  const SolverSummary summary = FindFeasiblePoint(window, {.trim_count = 1});
  EXPECT_THAT(summary.trimmed, ElementsAre(7));
  const SolverSummary simple =
      FindFeasiblePoint(window, {.region = Region::kSimple, .trim_count = 1});
  EXPECT_EQ(simple.feasible_point, Point{});
  EXPECT_GT(Norm(FindFeasiblePoint(window, {.region = Region::kSimple}).feasible_point), 70);
}

TEST(FeasiblePoint, StopsAtTheCap) {
  globe::Random random = globe::Seeded(2);
  const SolverSummary summary = FindFeasiblePoint(
      RandomWindow(random),
      {.speed_mm_per_ms = 5, .objective_tolerance_mm2 = 0, .step_tolerance_mm = 0});
  EXPECT_EQ(summary.iterations, 200);
  EXPECT_EQ(summary.stop_reason, StopReason::kIterationLimit);
}

class EachRegion : public ::testing::TestWithParam<Region> {
 protected:
  static constexpr int kTrials = 100;
  globe::Random random_ = globe::Seeded(3);
};
INSTANTIATE_TEST_SUITE_P(FeasiblePoint, EachRegion,
                         ::testing::Values(Region::kSimple, Region::kCoupled));

TEST_P(EachRegion, MovesAndTurnsWithTheFrame) {
  const FeasibilityOptions options{.region = GetParam(), .trim_count = 1};
  for (int trial = 0; trial < kTrials; ++trial) {
    const Point axis = Direction(random_.NormalPoint());
    const Point shift = 100 * random_.NormalPoint();
    const double angle = random_.Uniform(0, 6);
    const auto move = [&](Point p) {
      return shift + std::cos(angle) * p + std::sin(angle) * Cross(axis, p) +
             (1 - std::cos(angle)) * Dot(axis, p) * axis;
    };
    Window window = RandomWindow(random_);
    const Point before = FindFeasiblePoint(window, options).feasible_point;
    for (auto& [id, touch] : window) touch.position = move(touch.position);
    EXPECT_LT(Distance(FindFeasiblePoint(window, options).feasible_point, move(before)), 1e-6)
        << "trial " << trial;
  }
}

TEST_P(EachRegion, IgnoresTheClock) {
  const FeasibilityOptions options{.region = GetParam(), .trim_count = 1};
  for (int trial = 0; trial < kTrials; ++trial) {
    Window window = RandomWindow(random_);
    const Point before = FindFeasiblePoint(window, options).feasible_point;
    const double shift_ms = random_.Uniform(-1000, 1000);
    for (auto& [id, touch] : window) touch.lat_ms += shift_ms;
    EXPECT_LT(Distance(FindFeasiblePoint(window, options).feasible_point, before), 1e-6);
  }
}

TEST_P(EachRegion, ObjectiveZeroMeansThatTheConstraintsHold) {
  int feasible = 0;
  int moved = 0;
  for (int trial = 0; trial < 5 * kTrials; ++trial) {
    const Window window = RandomWindow(random_);
    const double speed_mm_per_ms = random_.Uniform(0.5, 1);
    const SolverSummary summary = FindFeasiblePoint(window, {.region = GetParam(),
                                                             .speed_mm_per_ms = speed_mm_per_ms,
                                                             .max_iterations = 2000,
                                                             .step_tolerance_mm = 0});
    if (summary.stop_reason != StopReason::kFeasible) continue;
    ++feasible;
    moved += summary.iterations > 1 ? 1 : 0;
    const Touch first =
        std::ranges::min(window, {}, [](const NumberedTouch& t) { return t.touch.lat_ms; }).touch;
    const Point x = summary.feasible_point;
    const double first_mm = GetParam() == Region::kCoupled ? Distance(x, first.position) : 0;
    for (const auto& [id, touch] : window) {
      EXPECT_GE(Distance(x, touch.position) + 1e-5,
                first_mm + speed_mm_per_ms * (touch.lat_ms - first.lat_ms));
    }
  }
  EXPECT_GE(feasible, 100);
  // r_i - r_1 <= |x_i - x_1|, so the coupled region holds the earliest touch or is empty.
  if (GetParam() == Region::kCoupled) {
    EXPECT_EQ(moved, 0);
  } else {
    EXPECT_GE(moved, 5);
  }
}

TEST_P(EachRegion, ObjectiveNeverRisesWithoutTrimming) {
  for (int trial = 0; trial < kTrials; ++trial) {
    const Window window = RandomWindow(random_);
    double before_mm2 = INFINITY;
    for (std::uint32_t cap = 0; cap < 30; ++cap) {
      const double objective_mm2 =
          FindFeasiblePoint(window, {.region = GetParam(), .max_iterations = cap}).objective_mm2;
      ASSERT_LE(objective_mm2, before_mm2 + 1e-9) << "trial " << trial << ", round " << cap;
      before_mm2 = objective_mm2;
    }
  }
}

}  // namespace
}  // namespace nexttouch
