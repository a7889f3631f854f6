#include <gtest/gtest.h>

#include <Eigen/Dense>
#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "nexttouch/core/invalid_input.h"
#include "nexttouch/core/procedure.h"
#include "tests/core/globe.h"

namespace nexttouch {
namespace {

using globe::Field;
using globe::Focus;
using globe::Random;

constexpr Point kTop{0, 0, globe::kRadiusMm};

// Ten scattered touches and 15 advised ones, with 2 ms of noise.
std::vector<Touch> Map(Procedure& procedure, const Field& field, Random& random) {
  std::vector<Touch> touches = globe::Scattered(field, 10, random, 2);
  Proposal proposal = procedure.Advise({.touches = touches});
  for (int i = 0; i < 15; ++i) {
    const Point site = globe::OnWall(proposal.next_touch.value_or(kTop) + random.NormalPoint());
    touches.push_back({site, field(site) + 2 * random.Normal()});
    proposal = procedure.Advise({.touches = {touches.back()}});
  }
  return touches;
}

// Smoothed interpolation with the basis function -r and a constant.
Field RadialBasis(const std::vector<Touch>& touches) {
  const auto n = static_cast<Eigen::Index>(touches.size());
  Eigen::MatrixXd system = Eigen::MatrixXd::Ones(n + 1, n + 1);
  Eigen::VectorXd times_ms = Eigen::VectorXd::Zero(n + 1);
  system(n, n) = 0;
  for (Eigen::Index i = 0; i < n; ++i) {
    for (Eigen::Index j = 0; j < n; ++j) {
      system(i, j) = i == j ? 1 : -Distance(touches[i].position, touches[j].position);
    }
    times_ms[i] = touches[i].lat_ms;
  }
  return [touches, weights = Eigen::VectorXd(system.partialPivLu().solve(times_ms))](Point p) {
    double lat_ms = weights[weights.size() - 1];
    for (std::size_t i = 0; i < touches.size(); ++i)
      lat_ms -= weights[i] * Distance(p, touches[i].position);
    return lat_ms;
  };
}

double Total(const std::vector<float>& values) {
  return std::reduce(values.begin(), values.end(), 0.0);
}

TEST(FittedMap, BeatsARadialBasisAndKnowsItsError) {
  const Mesh surface = globe::Surface(40);
  const Field field = [](Point p) {
    const Point way = Direction({p.x, p.y, 0});
    return globe::ArcMm(kTop, p) * std::hypot(way.x, 1.8 * way.y) * (1 + 0.1 * std::sin(p.x / 12));
  };
  Random random = globe::Seeded(1);
  double error_ms = 0;
  double baseline_error_ms = 0;
  double near = 0;
  double within = 0;
  for (int trial = 0; trial < 6; ++trial) {
    Procedure procedure({}, surface);
    const Field baseline = RadialBasis(Map(procedure, field, random));
    const FittedMap map = procedure.FitMap(surface);
    ASSERT_EQ(map.lat_ms.size(), surface.vertices_mm.size());
    double near_source = 0;
    for (std::size_t v = 0; v < map.lat_ms.size(); ++v) {
      const Point vertex = surface.vertices_mm[v];
      if (Distance(vertex, kTop) > 30) continue;
      error_ms += std::abs(map.lat_ms[v] - field(vertex));
      baseline_error_ms += std::abs(baseline(vertex) - field(vertex));
      within += std::abs(map.lat_ms[v] - field(vertex)) < 2 * map.lat_sd_ms[v] ? 1 : 0;
      near_source += Distance(vertex, kTop) < 8 ? map.source_probability[v] : 0;
      ++near;
    }
    EXPECT_NEAR(Total(map.source_probability), 1, 1e-3);
    EXPECT_GT(near_source, 0.8);
  }
  EXPECT_LT(error_ms, 0.9 * baseline_error_ms);
  EXPECT_GT(within / near, 0.85);
}

TEST(FittedMap, WithoutAnatomyComesWithThePatchThatTheTouchesOutline) {
  Random random = globe::Seeded(2);
  Procedure procedure;
  Map(procedure, Focus(kTop), random);
  const FittedMap map = procedure.FitMap();
  const Mesh patch = map.patch.value_or(Mesh{});
  ASSERT_EQ(map.lat_ms.size(), patch.vertices_mm.size());
  int near = 0;
  for (std::size_t v = 0; v < map.lat_ms.size(); ++v) {
    const Point vertex = patch.vertices_mm[v];
    if (Distance(vertex, kTop) > 10) continue;
    ++near;
    EXPECT_NEAR(Norm(vertex), globe::kRadiusMm, 1.5);
    EXPECT_NEAR(map.lat_ms[v], Focus(kTop)(globe::OnWall(vertex)), 6);
  }
  EXPECT_GT(near, 50);
  EXPECT_NO_THROW(Procedure({}, patch));
}

TEST(FittedMap, IsAGuessInAChamberThatHasNotBeenTouched) {
  Mesh both = globe::Surface(20);
  const auto first_count = static_cast<std::uint32_t>(both.vertices_mm.size());
  const Mesh second = both;
  for (const Point vertex : second.vertices_mm)
    both.vertices_mm.push_back(vertex + Point{0, 0, 66});
  for (const auto& [a, b, c] : second.triangles) {
    both.triangles.push_back({a + first_count, b + first_count, c + first_count});
  }
  Random random = globe::Seeded(5);
  Procedure procedure({}, both);
  Map(procedure, Focus(kTop), random);
  const std::vector<float> sds_ms = procedure.FitMap(both).lat_sd_ms;
  EXPECT_LT(sds_ms.front(), 3);
  EXPECT_GT(*std::min_element(sds_ms.begin() + first_count, sds_ms.end()), 20);
}

TEST(FittedMap, ChangesNoLaterAdviceAndServesEveryStrategy) {
  const Mesh surface = globe::Surface(20);
  Random random = globe::Seeded(3);
  const Update first{.touches = globe::Scattered(Focus(kTop), 12, random)};
  const Update second{.touches = globe::Scattered(Focus(kTop), 1, random)};
  for (const StrategyKind strategy : {StrategyKind::kCoupled, StrategyKind::kPosterior}) {
    Procedure asked({.strategy = strategy}, surface);
    Procedure left_alone({.strategy = strategy}, surface);
    EXPECT_THROW(std::ignore = asked.FitMap(surface), InvalidInput);
    asked.Advise(first);
    left_alone.Advise(first);
    EXPECT_NEAR(Total(asked.FitMap(surface).source_probability), 1, 1e-3);
    EXPECT_EQ(asked.Advise(second).next_touch, left_alone.Advise(second).next_touch);
  }
}

TEST(FittedMap, IsFiniteOnAnythingThatItAccepts) {
  Random random = globe::Seeded(4);
  const Mesh surface = globe::Surface(10);
  for (const double reach_mm : {0.0, 1e-3, 30.0, kMaxCoordinateMm / 5}) {
    Update update;
    for (int i = 0; i < 8; ++i) {
      update.touches.push_back({reach_mm * random.NormalPoint(), random.Uniform(-5000, 5000)});
    }
    Procedure procedure({}, surface);
    procedure.Advise(update);
    for (const FittedMap& map : {procedure.FitMap(surface), procedure.FitMap()}) {
      ASSERT_FALSE(map.lat_ms.empty());
      EXPECT_TRUE(std::isfinite(Total(map.lat_ms) + Total(map.lat_sd_ms))) << reach_mm;
      EXPECT_LE(Total(map.source_probability), 1.001) << reach_mm;
    }
  }
}

}  // namespace
}  // namespace nexttouch
