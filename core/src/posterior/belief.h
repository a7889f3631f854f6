#pragma once

#include <span>
#include <vector>

#include "core/src/posterior/probes.h"
#include "core/src/posterior/scatter.h"
#include "core/src/posterior/wave_model.h"
#include "nexttouch/core/proposal.h"

namespace nexttouch::posterior {

// The posterior, and what follows from it.
struct Belief {
  Probes probes;
  std::vector<Explanation> explanations;
  Scatter sources;  // Of each explanation. The weights sum to 1.

  Point estimate;
  double radius95_mm = 0;
  double spread_mm = 0;  // The median distance of the sources from the estimate.

  // The posterior mean of `value(explanation)`.
  template <class Value>
  [[nodiscard]] double Mean(const Value& value) const {
    double mean = 0;
    for (std::size_t i = 0; i < sources.size(); ++i) {
      mean += sources[i].weight * value(explanations[i]);
    }
    return mean;
  }

  // Whether the reading with this index is more likely false than not.
  [[nodiscard]] bool Distrusts(std::size_t reading) const;
};

// `draws` are equally likely. Leaves the estimate to SetEstimate.
Belief FormBelief(const WaveModel& model, const Sites& sites, std::span<const Hypothesis> draws,
                  std::span<const Observation> touches);

// Sets the estimate, and the radii that are measured from it.
void SetEstimate(Point estimate, Belief& belief);

ModelSummary SummariseModel(const Belief& belief, std::span<const Reading> readings);

}  // namespace nexttouch::posterior
