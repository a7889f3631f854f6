#pragma once

#include <cstddef>

#include "core/src/history.h"
#include "nexttouch/core/proposal.h"

namespace nexttouch {

// Fewer touches than this get no advice.
inline constexpr std::size_t kLeastTouches = 3;

// A way to choose the next touch.
class Strategy {
 public:
  virtual ~Strategy() = default;

  // The history holds at least kLeastTouches. The result depends on it alone: a strategy may cache
  // work between calls, but keeps no belief of its own.
  virtual Proposal Propose(const History& history) = 0;
};

}  // namespace nexttouch
