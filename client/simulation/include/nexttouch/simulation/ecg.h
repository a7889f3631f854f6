#pragma once

// Pace mapping, from a simulated 12-lead ECG.
//
// The heart is a thin sheet in an unbounded, uniform conductor. An electrode at e then sees
//
//   phi(t) = -integral of grad V(x, t) . grad (1 / |x - e|) over the sheet,
//
// where the membrane potential V steps up as the wave passes. V is linear on each triangle, so each
// vertex adds a fixed amount to each lead from the time that it fires. That gives the QRS complex.

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "nexttouch/simulation/activation_map.h"
#include "nexttouch/simulation/eikonal.h"
#include "nexttouch/simulation/random.h"

namespace nexttouch::simulation {

inline constexpr std::size_t kLeadCount = 12;  // I, II, III, aVR, aVL, aVF and V1 to V6.

// For each lead, a sample at each of the same even steps of time.
using Ecg = std::array<std::vector<double>, kLeadCount>;

// Pearson's correlation with the template, averaged over the leads, where the template fits best as
// it slides along the recording. Mapping systems score a pace so. The recording is no shorter.
double MatchOf(const Ecg& template_beat, const Ecg& recording);

// Records the arrhythmia's beat once, and compares paced beats with it.
class PaceMapper {
 public:
  // `random` picks how the heart lies among the electrodes.
  PaceMapper(const Myocardium& heart, Random& random);

  // Paces a vertex of the heart's wall, at the cost of one eikonal solution. Each lead gets smooth
  // noise, whose standard deviation is `noise_share` of its own.
  [[nodiscard]] double Match(std::uint32_t vertex, double noise_share, Random& random) const;

 private:
  // From `margin` samples before the first vertex fires to as many after the template would end.
  [[nodiscard]] Ecg Record(std::span<const double> times_ms, std::size_t margin) const;

  EikonalSolver solver_;
  std::vector<std::array<double, kLeadCount>> lead_weights_;  // For each vertex.
  double sample_ms_ = 0;
  Ecg template_;
};

}  // namespace nexttouch::simulation
