#pragma once

#include <functional>
#include <vector>

#include "core/src/posterior/inference/lesions.h"
#include "core/src/posterior/inference/pace_fit.h"
#include "core/src/posterior/inference/probes.h"
#include "core/src/posterior/inference/sampler.h"
#include "core/src/posterior/model/wave_model.h"
#include "core/src/posterior/numerics/weighted_points.h"
#include "core/src/posterior/wall/wall.h"

namespace nexttouch::posterior {

// Where the source may be.
struct Whereabouts {
  Point estimate;
  double radius95_mm = 0;
  double on_wall_probability = 0;
};

// The posterior, and what follows from it. Its own whereabouts are those of the earliest spot, as
// the times and the paces show it.
struct Belief : Whereabouts {
  Probes probes;
  std::vector<Explanation> explanations;           // With no times, each holds only its hypothesis.
  std::vector<PaceExplanation> pace_explanations;  // Empty with no paces.
  WeightedPoints sources;                          // Of each explanation. The weights sum to 1.
  double spread_mm = 0;     // The median distance of the sources from the estimate.
  double onset_ms = 0;      // When the source fires.
  double paces_agree = 1;   // The chance that they point to the same place as the times.
  Whereabouts after_burns;  // Where the source still may be. With no burns it is the same.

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

// What weighs the draws.
struct Terms {
  const Sample& sample;
  const Sample& contacts;
  const Wall& wall;
  const WaveModel* times;  // One of these two may be null.
  const PaceFit* paces;
  std::span<const Burn> burns;
};

// The last two arguments are from before the latest contacts. The radius may be 0.
Belief FormBelief(const Terms& terms, const Draws& draws, std::optional<Point> estimate_before,
                  double radius_before_mm);

ModelSummary SummariseModel(const Belief& belief, const Readings& readings,
                            const Catheter& catheter);

}  // namespace nexttouch::posterior
