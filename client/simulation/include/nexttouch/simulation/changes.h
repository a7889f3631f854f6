#pragma once

// What happens once in a search, and then stays.

#include <cstddef>
#include <optional>

#include "nexttouch/core/motion.h"
#include "nexttouch/core/point.h"

namespace nexttouch::simulation {

// The patient moves.
struct Move {
  std::size_t beat = 0;  // The first advised beat that is read after it, from 1.
  Motion motion;         // Takes a place on the map to where the lab now reports it.
};

// The timing reference changes.
struct Slip {
  std::size_t beat = 0;
  double shift_ms = 0;  // Is added to every later LAT.
};

struct Changes {
  std::optional<Move> move;
  std::optional<Slip> slip;
};

// The map stays with the patient. Readings and advice are in the lab's frame, which is the same
// until a move.
Point ToLabFrame(Point on_map, const Changes& changes);
Point ToMapFrame(Point in_lab, const Changes& changes);

}  // namespace nexttouch::simulation
