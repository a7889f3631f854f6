// The sampler, against the sum over every hypothesis of a small problem.

#include "core/src/posterior/inference/sampler.h"

#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <vector>

#include "core/src/posterior/numerics/resample.h"
#include "tests/core/globe.h"

namespace nexttouch::posterior {
namespace {

constexpr std::array kSlownesses{0.6F, 1.0F, 1.5F, 2.2F};
constexpr std::array kSlownessPriors{0.1F, 0.2F, 0.5F, 0.2F};
constexpr std::array kNoises{3.0F, 8.0F};
constexpr std::array kNoisePriors{0.8F, 0.2F};

// The mean place and its spread, and the mean of each level.
struct Moments {
  double total = 0;
  Point place;
  double squares_mm2 = 0;
  double slowness = 0;
  double noise = 0;

  void Add(Point site, const Hypothesis& hypothesis, double weight) {
    total += weight;
    place += weight * site;
    squares_mm2 += weight * Dot(site, site);
    slowness += weight * hypothesis.base_ms_per_mm;
    noise += weight * hypothesis.noise_ms;
  }
  [[nodiscard]] Point Middle() const { return place / total; }
  [[nodiscard]] double SpreadMm() const {
    return std::sqrt(squares_mm2 / total - Dot(Middle(), Middle()));
  }
};

// A cone with a known onset is read at three places of a sheet, whose sites weigh unevenly.
TEST(Sampler, AgreesWithFullEnumerationWhereverItFirstLooks) {
  globe::Random random = globe::Seeded(1);
  Sites sites;
  for (int x = -30; x <= 30; x += 2) {
    for (int y = -30; y <= 30; y += 2) sites.Add({1.0 * x, 1.0 * y, 0}, x < 0 ? 4 : 1);
  }
  sites.Pad();
  const std::vector<Axis> axes{
      {{kSlownessPriors.begin(), kSlownessPriors.end()},
       [](std::size_t k, Hypothesis& h) { h.base_ms_per_mm = kSlownesses[k]; }},
      {{kNoisePriors.begin(), kNoisePriors.end()},
       [](std::size_t k, Hypothesis& h) { h.noise_ms = kNoises[k]; }}};
  const auto on_sheet = [&] { return Point{random.Uniform(-20, 20), random.Uniform(-20, 20), 0}; };

  constexpr int kTrials = 100;
  double place_error = 0;  // In units of the true spread.
  double spread_error = 0;
  double slowness_error = 0;
  double noise_error = 0;
  double evidence_error = 0;  // In logs.
  for (int trial = 0; trial < kTrials; ++trial) {
    const Point source = on_sheet();
    const std::array places{on_sheet(), on_sheet(), on_sheet()};
    const auto log_likelihood = [&](const Hypothesis& h) {
      double sum = 0;
      for (const Point place : places) {
        const double ms =
            Distance(place, source) - h.base_ms_per_mm * Distance(place, sites.position(h.site));
        sum -= ms * ms / (2 * h.noise_ms * h.noise_ms) + std::log(h.noise_ms);
      }
      return static_cast<float>(sum);
    };

    Moments exact;
    for (std::size_t k = 0; k < sites.size() * kSlownesses.size() * kNoises.size(); ++k) {
      const std::size_t slowness = k % kSlownesses.size();
      const std::size_t noise = k / kSlownesses.size() % kNoises.size();
      Hypothesis h;
      h.site = k / kSlownesses.size() / kNoises.size();
      axes[0].set(slowness, h);
      axes[1].set(noise, h);
      exact.Add(sites.position(h.site), h,
                sites.weight[h.site] * kSlownessPriors[slowness] * kNoisePriors[noise] *
                    std::exp(log_likelihood(h)));
    }

    const auto each = [&](std::span<const Hypothesis> hypotheses) {
      std::vector<float> values;
      for (const Hypothesis& h : hypotheses) values.push_back(log_likelihood(h));
      return values;
    };
    const Draws draws = DrawPosterior(each, sites, axes, std::array{on_sheet()});
    Moments drawn;
    for (std::size_t i = 0; i < draws.weights.size(); ++i) {
      drawn.Add(sites.position(draws.hypotheses[i].site), draws.hypotheses[i], draws.weights[i]);
    }
    place_error += Distance(drawn.Middle(), exact.Middle()) / exact.SpreadMm() / kTrials;
    spread_error += std::abs(drawn.SpreadMm() / exact.SpreadMm() - 1) / kTrials;
    slowness_error +=
        std::abs(drawn.slowness / drawn.total - exact.slowness / exact.total) / kTrials;
    evidence_error +=
        std::abs(draws.log_evidence - std::log(exact.total / Sum(sites.weight))) / kTrials;
    noise_error += std::abs(drawn.noise / drawn.total - exact.noise / exact.total) / kTrials;
  }
  // About the error of a dozen independent draws, which is the fewest that the sampler lets count.
  EXPECT_LT(place_error, 0.4);
  EXPECT_LT(spread_error, 0.3);
  EXPECT_LT(slowness_error, 0.12);
  EXPECT_LT(noise_error, 0.5);
  EXPECT_LT(evidence_error, 0.4);
}

}  // namespace
}  // namespace nexttouch::posterior
