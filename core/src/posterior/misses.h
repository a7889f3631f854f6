#pragma once

#include <vector>

#include "core/src/posterior/sample.h"
#include "core/src/posterior/sites.h"

namespace nexttouch::posterior {

// How far a careful operator lands from the wall's nearest point to the advice, in mm.
inline constexpr double kSteeringMm = 1.5;

// A touch that landed away from its advice. If the operator was following the advice, there is no
// wall in the ball round it that reaches to the nearest touch.
struct Miss {
  Point advised;
  double gap_mm = 0;
};

struct Misses {
  std::vector<Miss> latest_first;
  double ignored_share = 0;  // The chance that one of them was not aimed at its advice.

  // How much of the chance of wall at a place is left.
  [[nodiscard]] double WallLeft(Point place) const;
  // Multiplies each site's prior by that.
  void Weigh(Sites& sites) const;
};

// Leaves out each miss whose advice had another touch far nearer to it. That proves that the advice
// was ignored, and the more often it happens, the less the remaining misses are believed: in a
// replay, not at all.
Misses FindMisses(const Sample& sample);

}  // namespace nexttouch::posterior
