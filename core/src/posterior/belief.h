#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "core/src/posterior/probes.h"
#include "core/src/posterior/sampler.h"
#include "core/src/posterior/scatter.h"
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
  double onset_ms = 0;   // When the source fires.

  // For each reading, whether it is more likely false than not: alone, or with its whole group.
  std::vector<bool> distrusted;
  std::vector<bool> in_false_group;

  // Whether the reading's whole beat is distrusted. One false electrode says nothing of its beat.
  [[nodiscard]] bool DistrustsBeat(const Readings& readings, std::size_t i) const {
    return readings.list[i].group ? in_false_group[i] : distrusted[i];
  }

  // The posterior mean of `value(explanation)`.
  template <class Value>
  [[nodiscard]] double Mean(const Value& value) const {
    double mean = 0;
    for (std::size_t i = 0; i < sources.size(); ++i) {
      mean += sources[i].weight * value(explanations[i]);
    }
    return mean;
  }

  [[nodiscard]] double MeanOf(float Hypothesis::* field) const {
    return Mean([&](const Explanation& e) { return e.hypothesis.*field; });
  }

  // Of a reading that is its beat's only one.
  [[nodiscard]] double ScatterMs() const {
    return std::hypot(MeanOf(&Hypothesis::noise_ms), MeanOf(&Hypothesis::jitter_ms));
  }
};

Belief FormBelief(const WaveModel& model, const Readings& readings, const Wall& wall,
                  const Draws& draws, const Sample& sample);

ModelSummary SummariseModel(const Belief& belief, const Readings& readings,
                            const Catheter& catheter);

}  // namespace nexttouch::posterior
