#pragma once

#include <optional>
#include <string>
#include <vector>

#include "nexttouch/core/proposal.h"

namespace nexttouch::bridge {

// What the peers are told after a step. The last three stay unset until the session has use for
// them, so that a peer which knows nothing of them gets no message that it does not expect.
struct Advice {
  Proposal proposal;
  std::string text;  // The proposal in words, with its reason on the first line.

  bool is_pacing = false;
  // Each where it now lies. A zone is widened by the doubt in that.
  std::optional<std::vector<Zone>> moved_zones{};
  std::optional<std::vector<Zone>> failed_lesions{};
};

}  // namespace nexttouch::bridge
