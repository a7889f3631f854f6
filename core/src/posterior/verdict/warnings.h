#pragma once

#include <optional>
#include <vector>

#include "core/src/posterior/inference/other_focus.h"
#include "core/src/posterior/verdict/verdict.h"

namespace nexttouch::posterior {

// The touches that the search distrusts, by id, each with its cause.
std::vector<Doubt> ListDoubts(const FocusFit& fit, const std::optional<Rival>& rival);

// What the client gave or left unsaid, and the touches contradict. The proposal must hold its
// verdict and its changes.
std::vector<Warning> ListWarnings(const Case& facts, const Proposal& proposal);

}  // namespace nexttouch::posterior
