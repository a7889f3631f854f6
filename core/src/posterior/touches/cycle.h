#pragma once

#include <span>

#include "nexttouch/core/touch.h"

namespace nexttouch::posterior {

// With a cycle length, times lie on a circle. A focus fires all of the wall within one turn, so the
// circle can be cut just before it fires, and laid out as a line on which nothing jumps. A circuit
// winds all the way round, so early meets late wherever it is cut.
class Timeline {
 public:
  // Takes times as they are.
  Timeline() = default;

  // Cuts the circle where that parts the fewest neighbours. Costs the square of the touches.
  Timeline(std::span<const Touch> touches, double cycle_ms);

  // The whole cycles to add to a LAT.
  [[nodiscard]] double Turns(double lat_ms) const;
  [[nodiscard]] double Unwrap(double lat_ms) const { return lat_ms + cycle_ms_ * Turns(lat_ms); }

  // 0 if times are taken as they are.
  [[nodiscard]] double cycle_ms() const { return cycle_ms_; }

  // Whether the cycle was set aside, as the touches show one wave that lasts longer.
  [[nodiscard]] bool cycle_too_short() const { return cycle_too_short_; }

 private:
  double cycle_ms_ = 0;
  double opens_ms_ = 0;  // The line starts here.
  bool cycle_too_short_ = false;
};

}  // namespace nexttouch::posterior
