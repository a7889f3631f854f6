#pragma once

#include <span>
#include <vector>

#include "core/src/history.h"

namespace nexttouch::posterior {

// How far a careful operator lands from the wall's nearest point to the advice, in mm.
inline constexpr double kSteeringMm = 1.5;

// A touch that landed away from its advice. If the operator was following the advice, there is no
// wall in the ball round it that reaches to the touch.
struct Miss {
  Point advised;
  double gap_mm = 0;
};

struct Misses {
  std::vector<Miss> latest_first;
  double ignored_share = 0;  // The chance that one of them was not aimed at its advice.
};

// Leaves out each miss whose ball holds another touch. That proves that the advice was ignored,
// and the more often it happens, the less the remaining misses are believed: in a replay, not at
// all.
Misses FindMisses(std::span<const Observation> observations);

}  // namespace nexttouch::posterior
