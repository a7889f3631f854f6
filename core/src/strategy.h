#pragma once

#include <cstddef>

#include "core/src/history.h"
#include "nexttouch/core/proposal.h"

namespace nexttouch {

// Advice needs this many touches, or this many paces.
inline constexpr std::size_t kLeastTouches = 3;

// A way to choose the next touch.
class Strategy {
 public:
  virtual ~Strategy() = default;

  // Whether the history holds enough for advice.
  [[nodiscard]] virtual bool CanAdvise(const History& history) const = 0;

  // The history must hold enough. The result depends on it alone: a strategy may cache
  // work between calls, but keeps no belief of its own.
  virtual Proposal Propose(const History& history) = 0;
};

}  // namespace nexttouch
