#pragma once

// Touches that lie close together vote on each other. That takes out what is plainly false before
// the model, which can doubt only so many readings, has to.

#include <cstdint>
#include <set>
#include <span>

#include "core/src/posterior/sample.h"

namespace nexttouch::posterior {

// Whether both could be true, if they lay this far apart.
bool Agree(const SampledTouch& a, const SampledTouch& b, double gap_mm);

// The beats of several electrodes that most beats at their place contradict. Each beat has one
// vote, however many electrodes it has.
std::set<std::uint32_t> OutvotedBeats(std::span<const SampledTouch* const> touches);

enum class Jury : std::uint8_t { kOwnBeat, kOtherBeats };

// Whether the touches round it disagree by a wide majority.
bool IsOutvoted(const SampledTouch& touch, std::span<const SampledTouch* const> touches, Jury jury);

}  // namespace nexttouch::posterior
