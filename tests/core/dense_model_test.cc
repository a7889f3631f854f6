// The wave model written out as one dense Gaussian in double precision: to check the fast
// likelihood against, and to draw truths from.

#include <gtest/gtest.h>

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "core/src/posterior/model/outlier_mixture.h"
#include "core/src/posterior/model/wave.h"
#include "core/src/posterior/model/wave_model.h"
#include "tests/core/globe.h"

namespace nexttouch::posterior {
namespace {

using globe::Random;
using std::numbers::pi;

// The times after the onset that one hypothesis expects at some places, and their misfit.
struct DenseWave {
  DenseWave(const Hypothesis& hypothesis, Point source, const std::vector<Point>& places,
            bool on_globe)
      : travel_ms(places.size()), covariance(places.size(), places.size()) {
    using L = Lanes<4>;
    Sites sites;
    sites.Add(source, 1);
    Hypothesis at_source = hypothesis;
    at_source.site = 0;
    const Wave<L> wave({&at_source, 1}, sites);
    for (const Point place : places) {
      rays.push_back(
          wave.RayTo(place, on_globe ? L(globe::ArcMm(source, place)) : wave.PathMm(place, -1)));
    }
    for (Eigen::Index i = 0; i < travel_ms.size(); ++i) {
      travel_ms[i] = rays[i].travel_ms[0];
      for (Eigen::Index j = 0; j < travel_ms.size(); ++j) {
        const double gap_mm = Distance(places[i], places[j]);
        const double r = std::numbers::sqrt3 * gap_mm / kPatchWidthMm;
        const Closeness closeness{
            static_cast<float>((1 + r) * std::exp(-r)),
            static_cast<float>(std::exp(-std::pow(gap_mm / kFineWidthMm, 2) / 2))};
        covariance(i, j) =
            (i == j ? wave.Variance(rays[i]) : wave.Covariance(rays[i], rays[j], closeness))[0];
      }
    }
  }

  std::vector<Ray<Lanes<4>>> rays;
  Eigen::VectorXd travel_ms;
  Eigen::MatrixXd covariance;
};

Hypothesis DrawFrom(const std::vector<Axis>& axes, Random& random) {
  Hypothesis hypothesis;
  for (const Axis& axis : axes) {
    std::size_t level = 0;
    for (double left = random.Uniform() - axis.prior[0];
         left > 0 && level + 1 < axis.prior.size();) {
      left -= axis.prior[++level];
    }
    axis.set(level, hypothesis);
  }
  return hypothesis;
}

// Three beats of four electrodes. The first is against an earlier reference.
class ThreeBeats : public ::testing::Test {
 protected:
  static constexpr int kSize = 12;

  ThreeBeats() : touches_(kSize) {
    sample_.references.resize(1);
    for (int i = 0; i < kSize; ++i) {
      touches_[i].age = 2 - i / 4;
      touches_[i].reference = i < 4 ? 0 : 1;
      const Point place{random_.Uniform(-20, 20), random_.Uniform(-20, 20), random_.Normal()};
      places_.push_back(place);
      readings_.list.push_back(
          {.position = place, .lat_ms = Norm(place), .touches = {&touches_[i]}, .group = i / 4});
    }
    for (int i = 0; i < 32; ++i) sites_.Add(0.5 * random_.NormalPoint(), 1);
  }

  // Up to a constant. No reading is suspect, so the sets of at most one false reading are all.
  [[nodiscard]] double DenseLogLikelihood(const Hypothesis& h) const {
    const DenseWave wave(h, sites_.position(h.site), places_, false);
    const auto clock_ms2 = [&](int i, int j) {
      const bool slipped =
          h.slip_age > 0 && std::min(touches_[i].age, touches_[j].age) >= h.slip_age;
      return (i < 4 && j < 4 ? 80.0 * 80 : 0) + (slipped ? 22.0 * 22 : 0);
    };
    Eigen::MatrixXd covariance = wave.covariance.array() + 60 * 60;
    Eigen::VectorXd residuals_ms(kSize);
    for (int i = 0; i < kSize; ++i) {
      residuals_ms[i] = Norm(places_[i]) - wave.travel_ms[i];
      covariance(i, i) += h.noise_ms * h.noise_ms;
      for (int j = 0; j < kSize; ++j) {
        const double breath = std::pow(0.28 * h.SlownessMsPerMm(), 2) *
                              Dot(wave.rays[i].direction, wave.rays[j].direction)[0];
        covariance(i, j) +=
            clock_ms2(i, j) + (i / 4 == j / 4 ? h.jitter_ms * h.jitter_ms * (1 + breath) : 0);
      }
    }
    const Eigen::LLT<Eigen::MatrixXd> factor(covariance);
    const Eigen::MatrixXd precision = factor.solve(Eigen::MatrixXd::Identity(kSize, kSize));
    const Eigen::VectorXd weights = precision * residuals_ms;

    Eigen::VectorXd odds(kSize);
    for (int i = 0; i < kSize; ++i) {
      const double sd_ms = 1 / std::sqrt(precision(i, i));
      const double error_ms = weights[i] * sd_ms * sd_ms;
      const double blurred_ms = kBlurredMs + sd_ms;
      const double wild_ms = kWildMs + 0.2 * sd_ms;
      const double if_false =
          kBlurredShare * 2 /
              (pi * blurred_ms * std::pow(1 + std::pow(error_ms / blurred_ms, 2), 2)) +
          kWildShare / (pi * wild_ms * (1 + std::pow(error_ms / wild_ms, 2)));
      odds[i] = if_false * sd_ms * std::sqrt(2 * pi) * std::exp(std::pow(error_ms / sd_ms, 2) / 2);
    }
    double too_soon = 0;
    for (int i = 0; i < kSize; ++i) {
      const double ms = 60 * 60 * weights.sum() + wave.rays[i].soonest_ms[0] - Norm(places_[i]);
      const double variance_ms2 =
          std::pow(std::hypot(h.noise_ms, h.jitter_ms, h.FineMs()), 2) + clock_ms2(i, i);
      too_soon +=
          (1 - odds[i] / (1 + odds.sum())) * std::pow(std::max(ms, 0.0), 2) / (2 * variance_ms2);
    }
    return std::log(1 + odds.sum()) - residuals_ms.dot(weights) / 2 -
           factor.matrixLLT().diagonal().array().log().sum() - too_soon;
  }

  Random random_ = globe::Seeded(1);
  Sample sample_;
  std::vector<SampledTouch> touches_;
  std::vector<Point> places_;
  Readings readings_;
  Sites sites_;
};

TEST_F(ThreeBeats, GiveEachLaneTheLikelihoodOfItsOwnHypothesis) {
  std::vector<Hypothesis> hypotheses(21);  // More than one batch, and a part of another.
  for (std::uint32_t k = 0; k < hypotheses.size(); ++k) {
    Hypothesis& h = hypotheses[k];
    h.site = k;
    h.base_ms_per_mm = random_.Uniform(0.8, 1.3);
    h.patchiness = random_.Uniform(0.5, 2);
    h.anisotropy = random_.Uniform(1, 1.6);
    h.plateau_mm = k % 3 == 0 ? 2 : 0;
    h.depth_mm = k % 3 == 1 ? 3 : 0;
    h.noise_ms = random_.Uniform(3, 9);
    h.jitter_ms = random_.Uniform(0, 5);
    h.slip_age = k % 2;
  }
  const std::vector<float> fast =
      WaveModel(sample_, readings_, sites_, {}).LogLikelihoods(hypotheses);
  const double constant = fast.front() - DenseLogLikelihood(hypotheses.front());
  for (std::size_t k = 1; k < hypotheses.size(); ++k) {
    EXPECT_NEAR(fast[k], DenseLogLikelihood(hypotheses[k]) + constant, 0.03) << "hypothesis " << k;
  }
  EXPECT_GT(std::ranges::max(fast) - std::ranges::min(fast), 2);
}

// The touches lie anywhere, as they must for the posterior to be calibrated. One in twenty is wild.
TEST(Radius, HoldsAbout95PerCentOfTruthsDrawnFromTheModelsOwnPrior) {
  constexpr int kTrials = 400;
  constexpr int kTouches = 24;
  Random random = globe::Seeded(2);
  const SampledTouch any_touch;
  Readings one_reading;
  one_reading.list.emplace_back().touches = {&any_touch};
  Procedure procedure({}, globe::Surface(20));
  const auto holds = [&] {
    const Point source = globe::Anywhere(random);
    const Hypothesis h = DrawFrom(MakeAxes(one_reading, source, Direction(source)), random);
    std::vector<Point> places(kTouches);
    for (Point& place : places) place = globe::Anywhere(random);
    DenseWave wave(h, source, places, true);
    wave.covariance.diagonal().array() += h.noise_ms * h.noise_ms + h.jitter_ms * h.jitter_ms;
    const Eigen::VectorXd normal =
        Eigen::VectorXd::NullaryExpr(kTouches, [&] { return random.Normal(); });
    const Eigen::VectorXd times_ms = wave.travel_ms + wave.covariance.llt().matrixL() * normal;

    Update update;
    for (int i = 0; i < kTouches; ++i) {
      update.touches.push_back(
          {places[i], times_ms[i] + (random.Chance(0.05) ? kWildMs * random.Normal() : 0), i});
    }
    const Proposal proposal = procedure.Advise(update);
    // One procedure serves all trials, as setting up a shell takes longer than a proposal.
    Update clear;
    for (TouchId k = 1; k <= kTouches; ++k)
      clear.retractions.push_back(procedure.next_touch_id() - k);
    procedure.Advise(clear);
    return globe::MissMm(proposal.source_estimate, source) <= proposal.radius95_mm;
  };
  // A true share of 95% falls outside these once in a thousand seeds.
  const int held = globe::Count(kTrials, holds);
  EXPECT_GE(held, 0.91 * kTrials);
  EXPECT_LE(held, 0.99 * kTrials);
}

}  // namespace
}  // namespace nexttouch::posterior
