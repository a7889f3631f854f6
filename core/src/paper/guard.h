#pragma once

#include <optional>
#include <span>

#include "core/src/history.h"

namespace nexttouch {

// Keeps Algorithm 1 from stalling. This is not in the paper.
//
// If the assumed speed is at most the true one, the earliest touch is itself feasible, and
// Algorithm 1 proposes it for ever. Where `feasible_point` repeats a site touched or proposed
// before, this returns a fresh site that the window's trend says is early. Otherwise, nothing.
std::optional<Point> Guard(Point feasible_point, std::span<const NumberedTouch> window,
                           const History& history, std::span<const NumberedZone> zones);

}  // namespace nexttouch
