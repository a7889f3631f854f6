#include "core/src/posterior/sampler.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>
#include <optional>
#include <utility>

#include "core/src/posterior/resample.h"

namespace nexttouch::posterior {
namespace {

constexpr std::size_t kDrawsPerRound = 256;
static_assert(kDrawsPerRound % kMostLanes == 0);
constexpr std::size_t kJointRounds = 1;         // The last, that follow all shapes together.
constexpr std::array kLeadWidthsMm{7.0, 30.0};  // How widely the first round looks.
constexpr std::size_t kFoci = 20;               // Places that each later round looks round.
constexpr double kLeastFocusWidthMm = 2;        // About the spacing of the sites.
constexpr double kLeastSteeringDraws = 18;  // Weights are flattened until this many draws count.
constexpr double kLeastFinalDraws = 12;     // Likewise at the end: a failed search is no certainty.
constexpr float kPriorShare = 0.12F;        // Of a later round's levels, so that none dies out.
constexpr float kBackgroundPerMm2 = 1e-5F;  // Likewise, so that no site does.

constexpr std::size_t kMostAxes = 8 + kMostGroups;

// The square root of each is the stride of one axis. These are irrational and unrelated, so that
// the draws fill the space evenly.
constexpr std::array<double, kMostAxes> kPrimes{2,  3,  5,  7,  11, 13, 19, 23, 29, 31,
                                                41, 43, 47, 53, 59, 61, 71, 73, 89, 107};

struct Draw {
  std::uint32_t site = 0;
  std::array<std::uint8_t, kMostAxes> levels{};
  bool flat = false;  // Whether it has a plateau.
  double prior = 0;
  double chance = 0;  // Of being drawn, summed over the rounds so far.
};

// What one round draws from: the site and each level, independently.
struct Lottery {
  std::vector<float> site_shares;
  std::vector<std::vector<float>> level_shares;

  [[nodiscard]] double Probability(const Draw& draw) const {
    double probability = site_shares[draw.site];
    for (std::size_t a = 0; a < level_shares.size(); ++a) {
      probability *= level_shares[a][draw.levels[a]];
    }
    return probability;
  }
};

struct Focus {
  Point centre;
  double width_mm = 0;
};

// The `index`-th of a sequence that spreads evenly over (0, 1).
double Spread(double stride, std::size_t index) {
  const double turns = stride * static_cast<double>(index + 1);
  return 1e-4 + (1 - 2e-4) * (turns - static_cast<double>(static_cast<std::int64_t>(turns)));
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
  RunInLanes([&]<class L>() {
    for (std::size_t first = 0; first < shares.size(); first += L::kSize) {
      (L::Load(&shares[first]) * scale).Store(&shares[first]);
    }
  });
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
Lottery Adapt(const Sites& sites, std::span<const Axis> axes, std::span<const Draw> draws,
              std::span<const float> weights) {
  Lottery lottery;
  const auto scale = static_cast<float>((1 - kPriorShare) / Sum(weights));
  for (std::size_t a = 0; a < axes.size(); ++a) {
    std::vector<float>& shares = lottery.level_shares.emplace_back(axes[a].prior);
    for (float& share : shares) share *= kPriorShare;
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

std::vector<Draw> DrawRound(const Lottery& lottery, std::size_t drawn_before) {
  std::vector<Draw> draws;
  const double phase = Spread(std::numbers::pi, drawn_before);
  for (const std::uint32_t site : Resample(lottery.site_shares, kDrawsPerRound, phase)) {
    draws.push_back({.site = site});
  }
  for (std::size_t a = 0; a < lottery.level_shares.size(); ++a) {
    const double stride = std::sqrt(kPrimes[a]);
    const std::span shares(lottery.level_shares[a]);
    for (std::size_t i = 0; i < draws.size(); ++i) {
      const auto mark = static_cast<float>(Spread(stride, drawn_before + i));
      float sum = 0;
      for (const float share : shares.first(shares.size() - 1)) {
        sum += share;
        draws[i].levels[a] += sum < mark ? 1 : 0;
      }
    }
  }
  return draws;
}

// prior * likelihood / (the chance of the draw in all rounds together). Weighing against all
// rounds lets the early, wide ones count too.
std::vector<float> LogWeights(std::span<const Draw> draws, std::span<const float> log_likelihoods) {
  std::vector<float> out(draws.size());
  for (std::size_t i = 0; i < draws.size(); ++i) {
    out[i] = draws[i].chance > 0 ? static_cast<float>(draws[i].prior / draws[i].chance) : 0;
  }
  RunInLanes([&]<class L>() {
    for (std::size_t first = 0; first < out.size(); first += L::kSize) {
      (L::Load(&log_likelihoods[first]) + Log(L::Load(&out[first]))).Store(&out[first]);
    }
  });
  return out;
}

// A flat early area fits only if its middle, its axis and its speed are all about right, while one
// end of it passes for a sharp tip at the first try. So rounds take turns to follow the flat
// hypotheses alone, and the others alone. This rules out the rest.
void KeepShape(bool flat, std::span<const Draw> draws, std::span<float> log_weights) {
  for (std::size_t i = 0; i < draws.size(); ++i) {
    if (draws[i].flat != flat) log_weights[i] = -1e30F;
  }
}

Hypothesis ToHypothesis(const Draw& draw, std::span<const Axis> axes) {
  Hypothesis hypothesis;
  hypothesis.site = draw.site;
  for (std::size_t a = 0; a < axes.size(); ++a) axes[a].set(draw.levels[a], hypothesis);
  return hypothesis;
}

}  // namespace

Draws DrawPosterior(const WaveModel& model, const Sites& sites, std::span<const Axis> axes,
                    std::span<const Point> leads, Effort effort) {
  Lottery prior{.site_shares = sites.prior, .level_shares = {}};
  for (const Axis& axis : axes) prior.level_shares.push_back(axis.prior);
  std::vector<Focus> foci;
  for (const Point lead : leads) {
    for (const double width_mm : kLeadWidthsMm) foci.push_back({lead, width_mm});
  }

  std::vector<Lottery> rounds{{SiteShares(sites, foci), prior.level_shares}};
  std::vector<Draw> draws;
  std::vector<float> log_likelihoods;
  std::vector<float> log_weights;
  while (true) {
    for (Draw& draw : draws) draw.chance += rounds.back().Probability(draw);
    std::vector<Hypothesis> fresh;
    for (Draw& draw : DrawRound(rounds.back(), draws.size())) {
      draw.prior = prior.Probability(draw);
      for (const Lottery& round : rounds) draw.chance += round.Probability(draw);
      draw.flat = fresh.emplace_back(ToHypothesis(draw, axes)).plateau_mm > 0;
      draws.push_back(draw);
    }
    std::ranges::copy(model.LogLikelihoods(fresh), std::back_inserter(log_likelihoods));
    log_weights = LogWeights(draws, log_likelihoods);
    if (rounds.size() == effort.rounds) break;
    if (rounds.size() + kJointRounds < effort.rounds)
      KeepShape(rounds.size() % 2 == 1, draws, log_weights);
    rounds.push_back(Adapt(sites, axes, draws, FlattenedWeights(log_weights, kLeastSteeringDraws)));
  }

  Draws posterior;
  std::optional<std::uint32_t> last;
  const std::vector<float> weights = FlattenedWeights(log_weights, kLeastFinalDraws);
  for (const std::uint32_t i : Resample(weights, effort.draws)) {
    if (std::exchange(last, i) != i) {
      posterior.hypotheses.push_back(ToHypothesis(draws[i], axes));
      posterior.weights.push_back(0);
    }
    ++posterior.weights.back();
  }
  return posterior;
}

}  // namespace nexttouch::posterior
