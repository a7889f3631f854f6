#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "core/src/posterior/model/hypothesis.h"
#include "core/src/posterior/numerics/sites.h"

namespace nexttouch::posterior {

struct Draws {
  std::vector<Hypothesis> hypotheses;
  std::vector<float> weights;  // How often each was drawn.
  double log_evidence = 0;     // Of the likelihood, averaged over the prior.
};

// Of each hypothesis, up to a constant that all share.
using LogLikelihoods = std::function<std::vector<float>(std::span<const Hypothesis>)>;

// Draws from the posterior over hypotheses, by adaptive multiple importance sampling.
//
// The first round looks round `guesses`, and each later one round the best hypotheses so far. A
// guess changes the result only through the error of sampling. Nothing is random: the same
// arguments give the same draws.
Draws DrawPosterior(const LogLikelihoods& log_likelihoods, const Sites& sites,
                    std::span<const Axis> axes, std::span<const Point> guesses);

}  // namespace nexttouch::posterior
