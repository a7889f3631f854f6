#include "core/src/posterior/inference/sampler.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>
#include <numeric>
#include <optional>
#include <utility>

#include "core/src/posterior/inference/importance_density.h"
#include "core/src/posterior/numerics/resample.h"

namespace nexttouch::posterior {
namespace {

// So many rounds, and one more for every few axes.
constexpr std::size_t kRounds = 4;
constexpr std::size_t kAxesPerRound = 3;
constexpr std::size_t kTrialsPerRound = 128;
constexpr std::size_t kFinalDraws = 192;

constexpr std::array kGuessWidthsMm{7.0, 30.0};  // How widely the first round looks.
constexpr std::size_t kKernels = 14;             // Trials that each later round looks round.
constexpr double kLeastKernelWidthMm = 2;        // About the spacing of the sites.

// Weights are tempered until this many trials count, between rounds and at the end: a search that
// has found few good hypotheses is no certainty.
constexpr double kLeastAdaptingTrials = 12;
constexpr double kLeastFinalTrials = 14;
constexpr float kRarePower = 0.75F;   // The first round tries a level by its prior to this power.
constexpr float kFirstShare = 0.15F;  // Of a later round's levels, so that none dies out.

// The weights to the highest power at which a few lucky trials do not take everything.
std::vector<float> Tempered(std::span<const float> log_weights, double least_effective) {
  const float most = std::ranges::max(log_weights);
  std::vector<float> weights(log_weights.size());
  for (float power = 1;; power *= 0.75F) {
    RunInLanes([&]<class L>() {
      for (std::size_t first = 0; first < weights.size(); first += L::kSize) {
        Exp((L::Load(&log_weights[first]) - most) * power).Store(&weights[first]);
      }
    });
    const double sum = Sum(weights);
    const double squares =
        std::transform_reduce(weights.begin(), weights.end(), weights.begin(), 0.0);
    if (sum * sum >= least_effective * squares || power < 1e-6F) return weights;
  }
}

double LogSum(std::span<const float> log_weights) {
  return std::ranges::max(log_weights) + std::log(Sum(Tempered(log_weights, 0)));
}

// Rare levels get more than their share, as the first round must find what the later ones follow.
// An axis of two levels does not, as there are many of those and most must be at their usual one.
LevelShares FirstShares(std::span<const Axis> axes) {
  LevelShares all;
  for (const Axis& axis : axes) {
    std::vector<float>& shares = all.emplace_back(axis.prior);
    if (shares.size() == 2) continue;
    for (float& share : shares) share = std::pow(share, kRarePower);
    const auto total = static_cast<float>(Sum(shares));
    for (float& share : shares) share /= total;
  }
  return all;
}

std::vector<Kernel> FirstKernels(std::span<const Point> guesses) {
  std::vector<Kernel> kernels;
  for (const Point guess : guesses) {
    for (const double width_mm : kGuessWidthsMm) kernels.push_back({guess, width_mm});
  }
  return kernels;
}

// These two favour what has done well.

LevelShares AdaptedShares(LevelShares shares, const Trials& trials,
                          std::span<const float> weights) {
  const auto scale = static_cast<float>((1 - kFirstShare) / Sum(weights));
  for (std::size_t a = 0; a < shares.size(); ++a) {
    for (float& share : shares[a]) share *= kFirstShare;
    for (std::size_t i = 0; i < weights.size(); ++i) {
      shares[a][trials.levels[a][i]] += scale * weights[i];
    }
  }
  return shares;
}

std::vector<Kernel> AdaptedKernels(const Sites& sites, const Trials& trials,
                                   std::span<const float> weights) {
  std::vector<Kernel> kernels;
  for (const std::uint32_t i : Resample(weights, kKernels)) {
    kernels.push_back({sites.position(trials.sites[i])});
  }
  std::vector<double> gaps_mm2(kKernels);
  for (Kernel& kernel : kernels) {
    // Narrow where the kernels crowd, as the gap to the third nearest tells.
    constexpr double kWidthPerGap = 0.7;
    std::ranges::transform(kernels, gaps_mm2.begin(), [&](const Kernel& other) {
      return SquaredDistance(other.centre, kernel.centre);
    });
    std::ranges::nth_element(gaps_mm2, gaps_mm2.begin() + 3);
    kernel.width_mm = std::max(kLeastKernelWidthMm, kWidthPerGap * std::sqrt(gaps_mm2[3]));
  }
  return kernels;
}

// What is known of each trial.
struct Scores {
  std::vector<Hypothesis> hypotheses;
  std::vector<float> log_likelihoods;
  std::vector<double> priors;
  std::vector<double> chances;  // Of being drawn, summed over the rounds so far.

  void AddHypothesis(const Trials& trials, const Sites& sites, std::span<const Axis> axes) {
    const std::size_t i = hypotheses.size();
    Hypothesis& hypothesis = hypotheses.emplace_back();
    hypothesis.site = trials.sites[i];
    double prior = sites.weight[hypothesis.site];
    for (std::size_t a = 0; a < axes.size(); ++a) {
      const std::size_t level = trials.levels[a][i];
      axes[a].set(level, hypothesis);
      prior *= axes[a].prior[level];
    }
    priors.push_back(prior);
    chances.push_back(0);
  }

  // prior * likelihood / (the chance of the trial in all rounds together). Weighing against all
  // rounds lets the early, wide ones count too.
  [[nodiscard]] std::vector<float> LogWeights() const {
    std::vector<float> out(priors.size());
    for (std::size_t i = 0; i < out.size(); ++i) {
      out[i] = chances[i] > 0 ? static_cast<float>(priors[i] / chances[i]) : 0;
    }
    RunInLanes([&]<class L>() {
      for (std::size_t first = 0; first < out.size(); first += L::kSize) {
        (L::Load(&log_likelihoods[first]) + Log(L::Load(&out[first]))).Store(&out[first]);
      }
    });
    return out;
  }
};

}  // namespace

Draws DrawPosterior(const LogLikelihoods& log_likelihoods, const Sites& sites,
                    std::span<const Axis> axes, std::span<const Point> guesses) {
  const LevelShares first_shares = FirstShares(axes);
  std::vector<ImportanceDensity> rounds;
  rounds.emplace_back(sites, FirstKernels(guesses), first_shares);

  Trials trials;
  Scores scores;
  while (true) {
    const std::size_t first = trials.size();
    rounds.back().AddTo(scores.chances, trials, 0);
    rounds.back().Draw(kTrialsPerRound, trials);
    while (scores.hypotheses.size() < trials.size()) scores.AddHypothesis(trials, sites, axes);
    for (const ImportanceDensity& round : rounds) round.AddTo(scores.chances, trials, first);
    std::ranges::copy(log_likelihoods(std::span(scores.hypotheses).subspan(first)),
                      std::back_inserter(scores.log_likelihoods));
    if (rounds.size() == kRounds + axes.size() / kAxesPerRound) break;
    const std::vector<float> weights = Tempered(scores.LogWeights(), kLeastAdaptingTrials);
    rounds.emplace_back(sites, AdaptedKernels(sites, trials, weights),
                        AdaptedShares(first_shares, trials, weights));
  }

  const std::vector<float> log_weights = scores.LogWeights();
  Draws posterior;
  posterior.log_evidence = LogSum(log_weights) - std::log(kTrialsPerRound * Sum(sites.weight));
  std::optional<std::uint32_t> last;
  for (const std::uint32_t i : Resample(Tempered(log_weights, kLeastFinalTrials), kFinalDraws)) {
    if (std::exchange(last, i) != i) {
      posterior.hypotheses.push_back(scores.hypotheses[i]);
      posterior.weights.push_back(0);
    }
    ++posterior.weights.back();
  }
  return posterior;
}

}  // namespace nexttouch::posterior
