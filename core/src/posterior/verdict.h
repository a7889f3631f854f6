#pragma once

#include <optional>
#include <string>

#include "core/src/posterior/belief.h"

namespace nexttouch::posterior {

struct Verdict {
  SearchStatus status = SearchStatus::kSearching;
  std::string reason;
  std::optional<Point> check{};  // A touch that would settle an open question, if there is one.
};

// The belief assumes a focus, so a small radius alone proves nothing. A finding also needs a touch
// at the spot, later times on every side where there is wall, and no sign of re-entry beside it.
// `before` is the status given last.
Verdict Judge(const Belief& belief, const Digest& digest, const Sites& sites, SearchStatus before);

}  // namespace nexttouch::posterior
