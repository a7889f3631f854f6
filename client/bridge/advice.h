#pragma once

#include <optional>
#include <vector>

#include "nexttouch/core/proposal.h"

namespace nexttouch::bridge {

// What the peers are told after a step.
struct Advice {
  Proposal proposal;
  // Each where it now lies, and widened by the doubt in that. Unset until a zone has moved, so that
  // a peer that knows nothing of moves gets no message that it does not expect.
  std::optional<std::vector<Zone>> moved_zones;
};

}  // namespace nexttouch::bridge
