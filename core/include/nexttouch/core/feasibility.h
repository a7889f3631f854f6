#pragma once

// Algorithm 1 of Vogl, Zheng, Seslar and Aravkin, "Computer Assisted Localization of a Heart
// Arrhythmia" (arXiv 1807.03091).
//
// Sort the touches by time and shift the clock so that t_1 = 0. With speed s and r_i = |x - x_i|,
// a source x is feasible where
//
//   simple:   r_i >= s t_i                 coupled:  r_i >= r_1 + s t_i.
//
// The paper relaxes this to  min 1/2 sum |x - x_i - w_i|^2  with the constraints on the lengths
// rho_i = |w_i|, and alternates from x = x_1: project the r_i to the nearest allowed rho_i, then
// move x to the mean of x_i + w_i. The h touches with the least r_i - s t_i stay out of the mean.

#include <cstdint>
#include <span>
#include <vector>

#include "nexttouch/core/proposal.h"
#include "nexttouch/core/touch.h"

namespace nexttouch {

enum class Region : std::uint8_t { kSimple, kCoupled };

struct FeasibilityOptions {
  Region region = Region::kCoupled;
  double speed_mm_per_ms = 1;
  std::uint32_t trim_count = 0;  // Lowered where it would leave fewer than two touches.
  std::uint32_t max_iterations = 200;
  double objective_tolerance_mm2 = 1e-12;
  double step_tolerance_mm = 1e-3;
};

// The summary's objective and trimmed touches are those at its point. Throws InvalidInput for an
// empty window.
SolverSummary FindFeasiblePoint(std::span<const NumberedTouch> window,
                                const FeasibilityOptions& options);

// The lengths rho nearest to `distances_mm` (the r_i) that the region allows. `bounds_mm` holds
// the s t_i, and starts with the earliest touch's 0. Throws InvalidInput unless both are of one
// size, at least 1.
std::vector<double> Project(Region region, std::span<const double> distances_mm,
                            std::span<const double> bounds_mm);

}  // namespace nexttouch
