#pragma once

#include <optional>
#include <span>

#include "core/src/posterior/inference/trust.h"

namespace nexttouch::posterior {

// Early meets late. Round a circuit the wave catches up with its own tail, so the last of it lies
// close beside the first: later than any one wave could be that near, even round a line of block.
// What lies between does not matter, as a painted map has every time there. A false beat can feign
// such a seam, but does not come again at the same place.
struct Seam {
  double gap_mm = 0;  // Between its early end and its late one,
  double gap_ms = 0;
  bool steep = false;     // Enough for a circuit.
  bool proven = false;    // Different beats agree on each side.
  bool repeated = false;  // It is steep, and more than one beat shows it.
  Point end;              // The one that fewer beats show,
  Point away;             // and the way from there that leads away from the seam.
};

// The steepest that other touches do not refute, if any is repeated, or lies beside the estimate.
// With `proven_before`, it stands on fewer beats.
std::optional<Seam> FindSeam(std::span<const Trust> touches, Point estimate, bool proven_before);

}  // namespace nexttouch::posterior
