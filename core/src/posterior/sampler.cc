#include "core/src/posterior/sampler.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>

namespace nexttouch::posterior {
namespace {

constexpr std::size_t kRounds = 4;  // Each draws where those before it did well.
constexpr std::size_t kDrawsPerRound = 320;
static_assert(kDrawsPerRound % kMostLanes == 0);
constexpr std::array kLeadWidthsMm{7.0, 30.0};  // How widely the first round looks.
constexpr std::size_t kFoci = 20;               // Places that each later round looks round.
constexpr double kLeastFocusWidthMm = 2;        // About the spacing of the sites.
constexpr double kLeastSteeringDraws = 24;  // Weights are flattened until this many draws count.
constexpr double kLeastFinalDraws = 12;     // Likewise at the end: a failed search is no certainty.
constexpr float kPriorShare = 0.2F;         // Of a later round's levels, so that none dies out.
constexpr float kBackgroundPerMm2 = 1e-5F;  // Likewise, so that no site does.

// A parameter of the hypothesis, on a few levels. Unused levels have no prior.
constexpr std::size_t kMostLevels = 6;
using Levels = std::array<float, kMostLevels>;
struct Axis {
  float Hypothesis::* field;
  Levels values;
  Levels prior;
  double stride;  // Irrational and unlike the others, so that draws fill the space evenly.
};

// Speeds from 2.5 down to 0.33 mm/ms; annotation from all but exact to that of premature beats.
const std::array kAxes{Axis{&Hypothesis::slowness_ms_per_mm,
                            {0.4F, 0.62F, 0.92F, 1.35F, 2, 3},
                            {0.02F, 0.08F, 0.25F, 0.36F, 0.22F, 0.07F},
                            std::numbers::phi},
                       Axis{&Hypothesis::noise_ms,
                            {1.2F, 2.2F, 3.4F, 5, 7.5F, 11},
                            {0.22F, 0.3F, 0.16F, 0.12F, 0.14F, 0.06F},
                            std::numbers::sqrt2},
                       Axis{&Hypothesis::roughness,
                            {0.55F, 1, 1.8F, 3.2F},
                            {0.35F, 0.45F, 0.19F, 0.01F},
                            std::numbers::sqrt3},
                       Axis{&Hypothesis::depth_mm,
                            {0, 4, 12, 30, 70},
                            {0.83F, 0.12F, 0.03F, 0.015F, 0.005F},
                            std::numbers::ln2}};

struct Draw {
  std::uint32_t site = 0;
  std::array<std::uint8_t, 4> levels{};
};

// What one round draws from: the site and each level, independently.
struct Lottery {
  std::vector<float> site_shares;
  std::array<Levels, 4> level_shares{};

  [[nodiscard]] double Probability(const Draw& draw) const {
    double probability = site_shares[draw.site];
    for (std::size_t a = 0; a < kAxes.size(); ++a) probability *= level_shares[a][draw.levels[a]];
    return probability;
  }
};

struct Focus {
  Point centre;
  double width_mm = 0;
};

double Sum(std::span<const float> values) { return std::reduce(values.begin(), values.end(), 0.0); }

// The `index`-th of a sequence that spreads evenly over (0, 1).
double Spread(double stride, std::size_t index) {
  const double turns = stride * static_cast<double>(index + 1);
  return 1e-4 + (1 - 2e-4) * (turns - static_cast<double>(static_cast<std::int64_t>(turns)));
}

// `count` indices, at even steps along the running sum of the weights.
std::vector<std::uint32_t> Resample(std::span<const float> weights, std::size_t count,
                                    double phase = 0.5) {
  const double step = Sum(weights) / static_cast<double>(count);
  std::vector<std::uint32_t> picks(count);
  std::uint32_t index = 0;
  double sum = weights[0];
  for (std::size_t k = 0; k < count; ++k) {
    const double mark = (static_cast<double>(k) + phase) * step;
    while (sum <= mark && index + 1 < weights.size()) sum += weights[++index];
    picks[k] = index;
  }
  return picks;
}

// The prior, raised round each focus.
std::vector<float> SiteShares(const Sites& sites, std::span<const Focus> foci) {
  std::vector<float> shares(sites.size());
  RunInLanes([&]<class L>() {
    for (std::size_t first = 0; first < sites.size(); first += L::kSize) {
      const LanePoint<L> site = sites.Load<L>(first);
      L density = kBackgroundPerMm2 * static_cast<float>(foci.size());
      for (const auto& [centre, width_mm] : foci) {
        const auto width_mm2 = static_cast<float>(width_mm * width_mm);
        density += width_mm2 / Square(width_mm2 + SquaredDistance(site, centre));
      }
      (density * L::Load(&sites.prior[first])).Store(&shares[first]);
    }
  });
  const auto scale = static_cast<float>(1 / Sum(shares));
  for (float& share : shares) share *= scale;
  return shares;
}

std::vector<float> Weights(std::span<const float> log_weights, float power) {
  const float most = std::ranges::max(log_weights);
  std::vector<float> weights(log_weights.size());
  RunInLanes([&]<class L>() {
    for (std::size_t first = 0; first < weights.size(); first += L::kSize) {
      Exp((L::Load(&log_weights[first]) - most) * power).Store(&weights[first]);
    }
  });
  return weights;
}

// The weights to the highest power at which a few lucky draws do not take everything.
std::vector<float> FlattenedWeights(std::span<const float> log_weights, double least_effective) {
  for (float power = 1;; power *= 0.7F) {
    std::vector<float> weights = Weights(log_weights, power);
    const double sum = Sum(weights);
    const double squares =
        std::transform_reduce(weights.begin(), weights.end(), weights.begin(), 0.0);
    if (sum * sum >= least_effective * squares || power < 1e-6F) return weights;
  }
}

// A lottery that favours what has done well.
Lottery Adapt(const Sites& sites, std::span<const Draw> draws, std::span<const float> weights) {
  Lottery lottery;
  const auto scale = static_cast<float>((1 - kPriorShare) / Sum(weights));
  for (std::size_t a = 0; a < kAxes.size(); ++a) {
    Levels& shares = lottery.level_shares[a];
    std::ranges::transform(kAxes[a].prior, shares.begin(), [](float p) { return kPriorShare * p; });
    for (std::size_t i = 0; i < draws.size(); ++i) shares[draws[i].levels[a]] += scale * weights[i];
  }

  std::vector<Focus> foci;
  for (const std::uint32_t i : Resample(weights, kFoci)) {
    foci.push_back({sites.position(draws[i].site)});
  }
  for (Focus& focus : foci) {
    // Narrow where the foci crowd: as wide as the gap to the third nearest.
    std::array<double, kFoci> gaps_mm2{};
    std::ranges::transform(foci, gaps_mm2.begin(), [&](const Focus& other) {
      return SquaredDistance(other.centre, focus.centre);
    });
    std::ranges::nth_element(gaps_mm2, gaps_mm2.begin() + 3);
    focus.width_mm = std::max(kLeastFocusWidthMm, std::sqrt(gaps_mm2[3]));
  }
  lottery.site_shares = SiteShares(sites, foci);
  return lottery;
}

void DrawRound(const Lottery& lottery, std::vector<Draw>& draws) {
  const double phase = Spread(std::numbers::pi, draws.size());
  for (const std::uint32_t site : Resample(lottery.site_shares, kDrawsPerRound, phase)) {
    Draw draw{.site = site};
    for (std::size_t a = 0; a < kAxes.size(); ++a) {
      const auto mark = static_cast<float>(Spread(kAxes[a].stride, draws.size()));
      float sum = 0;
      for (const float share : std::span(lottery.level_shares[a]).first(kMostLevels - 1)) {
        sum += share;
        draw.levels[a] += sum < mark ? 1 : 0;
      }
    }
    draws.push_back(draw);
  }
}

// prior * likelihood / (the chance of the draw in all rounds together). Weighing against all
// rounds lets the early, wide ones count too.
std::vector<float> LogWeights(std::span<const Draw> draws, std::span<const float> log_likelihoods,
                              const Lottery& prior, std::span<const Lottery> rounds) {
  std::vector<float> out(draws.size());
  for (std::size_t i = 0; i < draws.size(); ++i) {
    double chance = 0;
    for (const Lottery& round : rounds) chance += round.Probability(draws[i]);
    out[i] = chance > 0 ? static_cast<float>(prior.Probability(draws[i]) / chance) : 0;
  }
  RunInLanes([&]<class L>() {
    for (std::size_t first = 0; first < out.size(); first += L::kSize) {
      (L::Load(&log_likelihoods[first]) + Log(L::Load(&out[first]))).Store(&out[first]);
    }
  });
  return out;
}

Hypothesis ToHypothesis(const Draw& draw) {
  Hypothesis hypothesis{.site = draw.site};
  for (std::size_t a = 0; a < kAxes.size(); ++a) {
    hypothesis.*kAxes[a].field = kAxes[a].values[draw.levels[a]];
  }
  return hypothesis;
}

}  // namespace

std::vector<Hypothesis> DrawPosterior(const WaveModel& model, const Sites& sites,
                                      std::span<const Point> leads, std::size_t count) {
  Lottery prior{.site_shares = sites.prior};
  std::ranges::transform(kAxes, prior.level_shares.begin(), &Axis::prior);
  std::vector<Focus> foci;
  for (const Point lead : leads) {
    for (const double width_mm : kLeadWidthsMm) foci.push_back({lead, width_mm});
  }

  std::vector<Lottery> rounds{{SiteShares(sites, foci), prior.level_shares}};
  std::vector<Draw> draws;
  std::vector<float> log_likelihoods;
  std::vector<float> log_weights;
  while (true) {
    DrawRound(rounds.back(), draws);
    std::array<Hypothesis, kDrawsPerRound> fresh;
    std::ranges::transform(std::span(draws).last(kDrawsPerRound), fresh.begin(), ToHypothesis);
    std::ranges::copy(model.LogLikelihoods(fresh), std::back_inserter(log_likelihoods));
    log_weights = LogWeights(draws, log_likelihoods, prior, rounds);
    if (rounds.size() == kRounds) break;
    rounds.push_back(Adapt(sites, draws, FlattenedWeights(log_weights, kLeastSteeringDraws)));
  }

  std::vector<Hypothesis> posterior;
  for (const std::uint32_t i : Resample(FlattenedWeights(log_weights, kLeastFinalDraws), count)) {
    posterior.push_back(ToHypothesis(draws[i]));
  }
  return posterior;
}

}  // namespace nexttouch::posterior
