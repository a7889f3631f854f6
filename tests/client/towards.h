#pragma once

#include "nexttouch/core/proposal.h"

namespace nexttouch::simulation {

// Advice to touch a point, which is also the estimate.
inline Proposal Towards(Point point) {
  Proposal proposal;
  proposal.status = SearchStatus::kSearching;
  proposal.next_touch = proposal.source_estimate = point;
  return proposal;
}

}  // namespace nexttouch::simulation
