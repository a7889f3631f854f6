#pragma once

#include <cstdint>
#include <vector>

#include "nexttouch/core/point.h"

namespace nexttouch {

// A procedure numbers its touches 1, 2, 3... as they arrive, and never reuses a number.
using TouchId = std::uint64_t;

// One electrode's reading of one beat.
struct Touch {
  Point position;
  double lat_ms = 0;  // Local activation time against any fixed reference.

  friend bool operator==(const Touch&, const Touch&) = default;
};

struct NumberedTouch {
  TouchId id = 0;
  Touch touch;
};

// One change to a procedure, applied whole or not at all.
struct Update {
  std::vector<Touch> touches{};  // One beat.
  std::vector<TouchId> retractions{};
  std::vector<NumberedTouch> corrections{};
};

}  // namespace nexttouch
