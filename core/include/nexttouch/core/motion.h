#pragma once

#include <cmath>

#include "nexttouch/core/point.h"

namespace nexttouch {

// A rigid motion: a turn about `pivot`, and then a shift. The default moves nothing.
struct Motion {
  Point pivot;
  Point turn_rad;  // A rotation vector: the axis, times the right-handed angle.
  Point shift_mm;

  friend bool operator==(const Motion&, const Motion&) = default;
};

// By Rodrigues' formula.
inline Point Turned(Point vector, Point turn_rad) {
  const double angle = Norm(turn_rad);
  const Point axis = Direction(turn_rad);
  const Point across = Cross(axis, vector);
  return vector + std::sin(angle) * across + (1 - std::cos(angle)) * Cross(axis, across);
}

inline Point Moved(Point place, const Motion& motion) {
  const Point arm = place - motion.pivot;
  return place + (Turned(arm, motion.turn_rad) - arm) + motion.shift_mm;
}

}  // namespace nexttouch
