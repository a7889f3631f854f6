#pragma once

// How likely the readings are, given a hypothesis.
//
// A reading is the true time of wave.h, plus what the lab adds. All of that is Gaussian too:
//
//   - an onset that all share, as the clock is any;
//   - an offset for each earlier reference, and for a slip that the hypothesis holds;
//   - what is left unknown of each move, times the wave's slope;
//   - the error of the cycle length, once for each cycle that was added to a reading;
//   - for each beat, the reference's jitter, and a shift of the heart as the patient breathes;
//   - for a false beat of several electrodes, a smooth wave of its own;
//   - for each electrode, noise.
//
// So all of it integrates out exactly. Single readings may be false too (outlier_mixture.h), and
// the likeliest sets of those are summed over (robust_gaussian.h).
//
// On top of that, a true reading that comes before its soonest time costs as if noise alone had
// brought it forward. That is a correction and no exact likelihood.

#include <array>
#include <span>
#include <vector>

#include "core/src/posterior/model/hypothesis.h"
#include "core/src/posterior/wall/wall.h"

namespace nexttouch::posterior {

// Of an earlier reference, round a first guess; wide enough to be flat.
inline constexpr float kOffsetVarianceMs2 = 80 * 80;

// A time that a hypothesis expects, given the readings.
struct Forecast {
  float lat_ms = 0;
  float variance_ms2 = 0;  // Of the true time; a reading adds its noise.
};

// What a hypothesis makes of the readings.
struct Explanation {
  Hypothesis hypothesis;
  float onset_ms = 0;             // When the source fires.
  Forecast onset_for_ecg;         // The same, against the reference of the ECG onset.
  std::vector<Forecast> offsets;  // How late the times of each earlier reference still read.
  float slip_ms = 0;              // Likewise those before the hypothesis's slip.
  float cycle_error_ms = 0;       // The given cycle less the true one.
  std::array<float, kMostReadings> false_probability{};  // For each reading, on its own.
  std::vector<Forecast> forecasts;                       // For each probe.
};

class WaveModel {
 public:
  // The arguments must outlive the model.
  WaveModel(const Sample& sample, const Readings& readings, const Sites& sites,
            const Detours& detours);
  ~WaveModel();

  // Up to a constant that all hypotheses share.
  [[nodiscard]] std::vector<float> LogLikelihoods(std::span<const Hypothesis> hypotheses) const;

  // `probe_detours` may hold, for each hypothesis, those from its source to each probe.
  [[nodiscard]] std::vector<Explanation> Explain(std::span<const Hypothesis> hypotheses,
                                                 std::span<const Point> probes,
                                                 const Detours& probe_detours = {}) const;

 private:
  template <class L>
  class Fit;
  struct Nearby;

  [[nodiscard]] Nearby NearbyReadings(Point place, double blur_mm2) const;

  const Sample& sample_;
  const Readings& readings_;
  const Sites& sites_;
  const Detours& detours_;
  std::uint32_t reference_ = 0;  // The latest that has a reading. Forecasts are against it.
  Sites places_;                 // Of the readings, each weighted by its blur.
  std::vector<Nearby> nearby_;
};

}  // namespace nexttouch::posterior
