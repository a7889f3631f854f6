#pragma once

#include <functional>
#include <vector>

#include "core/src/posterior/inference/probes.h"
#include "core/src/posterior/inference/sampler.h"
#include "core/src/posterior/model/wave_model.h"
#include "core/src/posterior/numerics/weighted_points.h"
#include "core/src/posterior/wall/wall.h"

namespace nexttouch::posterior {

// The posterior, and what follows from it.
struct Belief {
  Probes probes;
  std::vector<Explanation> explanations;
  WeightedPoints sources;  // Of each explanation. The weights sum to 1.
  Point estimate;
  double radius95_mm = 0;
  double spread_mm = 0;  // The median distance of the sources from the estimate.
  double onset_ms = 0;   // When the source fires.
  double on_wall_probability = 0;

  // The posterior mean of `value(explanation)`.
  template <class Value>
  [[nodiscard]] double Mean(const Value& value) const {
    double mean = 0;
    for (std::size_t i = 0; i < sources.size(); ++i)
      mean += sources[i].weight * value(explanations[i]);
    return mean;
  }

  // The same of `value(hypothesis)`.
  template <class Value>
  [[nodiscard]] double MeanOf(const Value& value) const {
    return Mean([&](const Explanation& e) {
      return static_cast<double>(std::invoke(value, e.hypothesis));
    });
  }

  // Of a reading that is its beat's only one.
  [[nodiscard]] double ScatterMs() const {
    return std::hypot(MeanOf(&Hypothesis::noise_ms), MeanOf(&Hypothesis::jitter_ms));
  }
};

// The last two arguments are from before the sample's latest request. The radius may be 0.
Belief FormBelief(const WaveModel& model, const Wall& wall, const Draws& draws,
                  const Sample& sample, std::optional<Point> estimate_before,
                  double radius_before_mm);

ModelSummary SummariseModel(const Belief& belief, const Readings& readings,
                            const Catheter& catheter);

}  // namespace nexttouch::posterior
