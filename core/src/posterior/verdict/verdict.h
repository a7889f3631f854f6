#pragma once

#include <optional>
#include <string>

#include "core/src/posterior/carry_over.h"
#include "core/src/posterior/inference/focus_fit.h"
#include "core/src/posterior/verdict/check.h"
#include "core/src/posterior/verdict/surround.h"

namespace nexttouch::posterior {

struct Verdict {
  SearchStatus status = SearchStatus::kSearching;
  NotFocalCause cause = NotFocalCause::kNone;
  std::string reason;
  std::optional<Point> check{};  // A touch that would settle an open question, if there is one.
  std::optional<Finding> finding{};
};

// All that a verdict rests on.
struct Case {
  const FocusFit& fit;
  const Wall::Evidence& evidence;
  const CheckRule& rule;
  const Surround& surround;
  const CarryOver& carried;
};

// The belief assumes a focus, so a small radius alone proves nothing. A finding also needs every
// check of checks.h to be answered, no sign of a circuit, and good odds that the source is on this
// wall.
Verdict Judge(const Case& facts);

// The posterior mean. None if no onset was given.
std::optional<double> EcgLeadMs(const FocusFit& fit);

}  // namespace nexttouch::posterior
