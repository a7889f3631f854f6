#pragma once

// How likely the readings are, given a hypothesis.
//
// A reading is the true time of wave.h, plus what the lab adds. All of that is Gaussian too:
//
//   - an onset that all share, as the clock is any;
//   - the error of the cycle length, once for each cycle that was added to a reading;
//   - for each beat, the reference's jitter, and a shift of the heart as the patient breathes;
//   - for a false beat of several electrodes, a smooth wave of its own;
//   - for each electrode, noise.
//
// So all of it integrates out exactly. Single readings may be false too (falsehood.h), and the
// likeliest sets of those are summed over (robust_gaussian.h).
//
// On top of that, a true reading that comes before its soonest time costs as if noise alone had
// brought it forward. That is a correction and no exact likelihood.

#include <array>
#include <span>
#include <vector>

#include "core/src/posterior/hypothesis.h"
#include "core/src/posterior/sites.h"

namespace nexttouch::posterior {

// The LAT that a hypothesis expects at some place, given the readings.
struct Forecast {
  float lat_ms = 0;
  float variance_ms2 = 0;  // Of the true LAT; a reading adds its noise.
};

// What a hypothesis makes of the readings.
struct Explanation {
  Hypothesis hypothesis;
  Forecast onset;                                        // When the source fires.
  float cycle_error_ms = 0;                              // The given cycle less the true one.
  std::array<float, kMostReadings> false_probability{};  // For each reading, on its own.
  std::vector<Forecast> forecasts;                       // For each probe.
};

class WaveModel {
 public:
  // The arguments must outlive the model.
  WaveModel(const Readings& readings, const Sites& sites, const WallPaths& paths);
  ~WaveModel();

  // Up to a constant that all hypotheses share.
  [[nodiscard]] std::vector<float> LogLikelihoods(std::span<const Hypothesis> hypotheses) const;

  // `probe_paths` gives, for each hypothesis, the path in mm from its source to each probe. Where
  // it gives none, an arc serves.
  [[nodiscard]] std::vector<Explanation> Explain(std::span<const Hypothesis> hypotheses,
                                                 std::span<const Point> probes,
                                                 const WallPaths& probe_paths = {}) const;

 private:
  template <class L>
  class Fit;
  struct Nearby;

  [[nodiscard]] Nearby NearbyReadings(Point place, double blur_mm2) const;

  const Readings& readings_;
  const Sites& sites_;
  const WallPaths& paths_;
  Sites places_;  // Of the readings, each weighted by its blur.
  std::vector<Nearby> nearby_;
};

}  // namespace nexttouch::posterior
