#pragma once

// How likely the pace matches are, given a hypothesis.
//
// A beat paced away from the source spreads differently, and the more so the farther off. With D
// the path as the fibres stretch it (wave.h),
//
//   mismatch = 1 - match = least + (most - least) x / (1 + x),   x = (max(D - flat, 0) / half)^1.7.
//
// `least` is what even the best site of this wall leaves, `half` says how fast the match falls in
// this patient, and within `flat` of the source all sites match alike. The log of the mismatch has
// a Gaussian misfit. Like that of the times (wave.h), it is nought at the source, and has parts
// that depend on the direction and on the place. Their sizes were fitted to simulated ECGs.
//
// A pace may also capture something else, and then has any match (robust_gaussian.h).

#include <array>
#include <span>
#include <vector>

#include "core/src/posterior/model/wave_model.h"
#include "core/src/posterior/touches/paces.h"

namespace nexttouch::posterior {

// What a hypothesis makes of the paces.
struct PaceExplanation {
  std::array<float, kMostPaces> false_probability{};
  std::vector<Forecast> forecasts;  // Of the log mismatch that a pace at each probe would read.
};

// What is expected of a patient's pace matches, before any is seen, after the other axes.
std::vector<Axis> WithPaceAxes(std::vector<Axis> axes);

// The match that is expected this far from the source.
double ExpectedMatch(const Hypothesis::Pacing& pacing, double path_mm);
// How far from the source it is this much below its best.
double FallMm(const Hypothesis::Pacing& pacing, double fall);

class PaceModel {
 public:
  // The arguments must outlive the model.
  PaceModel(const Readings& paces, const Sites& sites, const Detours& detours);

  // Up to a constant that all hypotheses share.
  [[nodiscard]] std::vector<float> LogLikelihoods(std::span<const Hypothesis> hypotheses) const;

  [[nodiscard]] std::vector<PaceExplanation> Explain(std::span<const Hypothesis> hypotheses,
                                                     std::span<const Point> probes) const;

 private:
  template <class L>
  class Fit;
  using Nearby = std::array<float, kMostPaces>;  // M, from one place to each pace.

  [[nodiscard]] Nearby NearbyPaces(Point place) const;

  std::span<const Reading> paces_;
  const Sites& sites_;
  const Detours& detours_;
  std::vector<Nearby> nearby_;
};

}  // namespace nexttouch::posterior
