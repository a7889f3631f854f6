#pragma once

#include <optional>

#include "core/src/posterior/belief.h"

namespace nexttouch::posterior {

// What the distrusted readings say against a finding. The belief takes each as false on its own, so
// it underrates the chance that they are the true rhythm, and the trusted ones a rival.
struct Dissent {
  // Far from the estimate, earlier than it, and not refuted by a later touch there.
  std::optional<Point> earlier_place;
  // Near the estimate, the trusted beats do not clearly outnumber the others.
  bool contested = false;
};

Dissent HearDissent(const Sample& sample, const Readings& readings, const Belief& belief);

}  // namespace nexttouch::posterior
