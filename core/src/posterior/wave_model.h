#pragma once

// How likely the readings are, given a source.
//
// Reading i lies a path d_i from the source, in direction u_i. A source at depth h beneath the
// wall is farther by reach_i = sqrt(d_i^2 + h^2) - h than from the spot above it, so at slowness s
// the wave needs travel_i = s reach_i, and
//
//   lat_i = onset + travel_i + misfit_i + noise_i.
//
// Everything but travel_i is Gaussian, with covariance
//
//   K_ij = var(onset)                      any clock
//        + b^2 travel_i travel_j           slowness between the levels that are tried
//        + lean_i lean_j (u_i . u_j)^2     anisotropy: a random quadratic form in the direction
//        + patch_i patch_j M(|x_i - x_j|)  patchy tissue and a bent wall; M is Matern 3/2
//        + [i = j] noise_i^2.
//
// lean_i and patch_i are nought at the source and grow with reach_i. So far readings count for
// less, which does smoothly what the paper's window does. The onset, the anisotropy and the misfit
// integrate out exactly. Any reading may also be false, which adds a large variance to K_ii; the
// likeliest sets of false readings are summed over.

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/src/posterior/readings.h"
#include "core/src/posterior/sites.h"

namespace nexttouch::posterior {

// What is tried, as it cannot be integrated out.
struct Hypothesis {
  std::uint32_t site = 0;
  float slowness_ms_per_mm = 1;
  float noise_ms = 1;
  float roughness = 1;  // Scales the patch term.
  float depth_mm = 0;
};

// The LAT that a hypothesis expects at some place, given the readings.
struct Forecast {
  float lat_ms = 0;
  float variance_ms2 = 0;  // Of the true LAT; a reading adds its noise.
  float travel_ms = 0;     // From the source, in even tissue.
};

// What a hypothesis makes of the readings.
struct Explanation {
  Hypothesis hypothesis;
  float onset_ms = 0;
  std::array<float, kMostReadings> false_probability{};  // For each reading.
  std::vector<Forecast> forecasts;                       // For each probe.
};

class WaveModel {
 public:
  // The arguments must outlive the model.
  WaveModel(std::span<const Reading> readings, const Sites& sites, const WallPaths& paths);

  // Up to a constant that all hypotheses share.
  [[nodiscard]] std::vector<float> LogLikelihoods(std::span<const Hypothesis> hypotheses) const;

  [[nodiscard]] std::vector<Explanation> Explain(std::span<const Hypothesis> hypotheses,
                                                 std::span<const Point> probes) const;

 private:
  template <class L>
  class Fit;

  using Closeness = std::array<float, kMostReadings>;  // M, from a place to each reading.
  [[nodiscard]] Closeness ClosenessTo(Point place) const;

  std::span<const Reading> readings_;
  const Sites& sites_;
  const WallPaths& paths_;
  std::vector<Closeness> closeness_;
};

}  // namespace nexttouch::posterior
