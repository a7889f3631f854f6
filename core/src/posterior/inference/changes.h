#pragma once

#include <optional>
#include <vector>

#include "core/src/posterior/inference/focus_fit.h"

// What a fit says of the changes of reference and frame.
namespace nexttouch::posterior {

// A change of reference that nobody declared.
struct Slip {
  std::uint32_t age = 0;  // As in Hypothesis.
  double chance = 0;      // Of one at any age.
};
Slip LikeliestSlip(const FocusFit& fit);

// The first touch after a slip, if the fit is sure of one.
std::optional<TouchId> NoticeSlip(const FocusFit& fit);

// Leaves out each noticed change that later touches have shown to be none.
std::vector<ReferenceChange> ListReferenceChanges(const FocusFit& fit);

std::vector<FrameMove> ListFrameMoves(const Sample& sample, const History& history);

}  // namespace nexttouch::posterior
