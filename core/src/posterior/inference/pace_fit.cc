#include "core/src/posterior/inference/pace_fit.h"

#include <algorithm>
#include <cmath>

namespace nexttouch::posterior {
namespace {

constexpr double kMisleading = 0.02;

}  // namespace

PaceFit::PaceFit(const Readings& paces, const Wall& wall, std::span<const Point> guesses)
    : model_(paces, wall.sites(), wall.pace_detours()),
      draws_(DrawPosterior(
          [&](std::span<const Hypothesis> some) { return model_.LogLikelihoods(some); },
          wall.sites(), WithPaceAxes(MakeFibreAxes(wall.Outwards(guesses.front()))), guesses)) {}

std::vector<double> PaceFit::Odds(std::span<const Hypothesis> hypotheses) const {
  constexpr double kMostLog = 30;  // Only a poor estimate of the evidence comes near this.
  std::vector<double> odds;
  odds.reserve(hypotheses.size());
  for (const float log_likelihood : model_.LogLikelihoods(hypotheses)) {
    odds.push_back(std::exp(std::min(log_likelihood - draws_.log_evidence, kMostLog)) *
                   (1 - kMisleading) / kMisleading);
  }
  return odds;
}

void PaceFit::AddLogLikelihoods(std::span<const Hypothesis> hypotheses,
                                std::span<float> sums) const {
  const std::vector<double> odds = Odds(hypotheses);
  for (std::size_t i = 0; i < odds.size(); ++i) sums[i] += static_cast<float>(std::log1p(odds[i]));
}

std::vector<double> PaceFit::Agreements(std::span<const Hypothesis> hypotheses) const {
  std::vector<double> chances = Odds(hypotheses);
  for (double& chance : chances) chance /= 1 + chance;
  return chances;
}

}  // namespace nexttouch::posterior
