#include "nexttouch/simulation/changes.h"

namespace nexttouch::simulation {

Point ToLabFrame(Point on_map, const Changes& changes) {
  return changes.move ? Moved(on_map, changes.move->motion) : on_map;
}

Point ToMapFrame(Point in_lab, const Changes& changes) {
  if (!changes.move) return in_lab;
  const Motion& motion = changes.move->motion;
  return motion.pivot + Turned(in_lab - motion.shift_mm - motion.pivot, -1 * motion.turn_rad);
}

}  // namespace nexttouch::simulation
