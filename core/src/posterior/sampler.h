#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "core/src/posterior/wave_model.h"

namespace nexttouch::posterior {

struct Effort {
  std::size_t rounds;  // Of a few hundred hypotheses each.
  std::size_t draws;   // From the posterior, at the end.
};

struct Draws {
  std::vector<Hypothesis> hypotheses;
  std::vector<float> weights;  // How often each was drawn.
};

// Draws from the posterior over hypotheses, by adaptive importance sampling.
// The first round looks round `leads`, and each later one round the best hypotheses so far.
// Nothing is random: the same arguments give the same draws.
Draws DrawPosterior(const WaveModel& model, const Sites& sites, std::span<const Axis> axes,
                    std::span<const Point> leads, Effort effort);

}  // namespace nexttouch::posterior
