#pragma once

#include <cstddef>
#include <optional>
#include <span>

#include "core/src/posterior/touches/sample.h"

// With no shell, only the touches themselves show a move: those after it lie off the surface that
// those before it outline. That measures its part along the wall's normal, where the two overlap.
namespace nexttouch::posterior {

struct SurfaceMove {
  std::size_t first_after = 0;  // Of the points.
  double log_evidence = 0;      // Over there being no move.
  Point shift_mm;
};

// The likeliest move between the points, which are in the order of their requests, if there is room
// for one. With `at`, only a move at that step is tried.
std::optional<SurfaceMove> FitSurfaceMove(std::span<const SampledTouch* const> points,
                                          std::optional<Step> at);

}  // namespace nexttouch::posterior
