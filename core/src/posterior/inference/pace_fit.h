#pragma once

#include <span>
#include <vector>

#include "core/src/posterior/inference/sampler.h"
#include "core/src/posterior/model/pace_model.h"

namespace nexttouch::posterior {

// The paces fitted on their own, and so their term in the likelihood beside the times.
//
// Paces can mislead as a whole: the best match may lie at an exit, far from the source. That has a
// small chance, which bounds what the term can cost a place. So enough times always overrule it.
class PaceFit {
 public:
  // The arguments must outlive it. There must be a pace.
  PaceFit(const Readings& paces, const Wall& wall, std::span<const Point> guesses);

  [[nodiscard]] const PaceModel& model() const { return model_; }
  // The posterior on paces alone.
  [[nodiscard]] const Draws& draws() const { return draws_; }

  // The term, for each hypothesis, and the chance that the paces point to its source.
  void AddLogLikelihoods(std::span<const Hypothesis> hypotheses, std::span<float> sums) const;
  [[nodiscard]] std::vector<double> Agreements(std::span<const Hypothesis> hypotheses) const;

  // The mean of `value(hypothesis)` on paces alone.
  template <class Value>
  [[nodiscard]] double MeanOf(const Value& value) const {
    double sum = 0;
    double total = 0;
    for (std::size_t i = 0; i < draws_.weights.size(); ++i) {
      sum += draws_.weights[i] * value(draws_.hypotheses[i]);
      total += draws_.weights[i];
    }
    return sum / total;
  }

 private:
  // That the paces point to each hypothesis's source, against their misleading.
  [[nodiscard]] std::vector<double> Odds(std::span<const Hypothesis> hypotheses) const;

  PaceModel model_;
  Draws draws_;
};

}  // namespace nexttouch::posterior
