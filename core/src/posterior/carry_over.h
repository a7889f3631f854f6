#pragma once

#include <optional>
#include <vector>

#include "core/src/history.h"

namespace nexttouch::posterior {

// All that one proposal takes from the verdicts before it. It comes from the proposal that stood
// when the latest touches were made, so a request that brings no news gets the same advice again.
struct CarryOver {
  explicit CarryOver(const Proposal& before);

  // Where to look first for each focus.
  std::optional<Point> estimate;
  std::optional<Point> other_focus;
  // The radius shrinks only so fast.
  double radius95_mm = 0;
  // A verdict stands on less than it took to reach, so that it does not flicker.
  bool located = false;
  bool circuit = false;
  bool broad = false;
  bool noticed_move = false;
  // The first touch after each change of reference that was noticed.
  std::vector<TouchId> noticed_references;
};

}  // namespace nexttouch::posterior
