#pragma once

#include <optional>
#include <string>
#include <utility>

#include "core/src/posterior/verdict/verdict.h"

// Each verdict on the earliest spot, with its words. They say where the source may be, and never
// what to do about it.
namespace nexttouch::posterior {

// What speaks for the spot being the source itself.
Finding Describe(const FocusFit& fit);

Verdict Located(const FocusFit& fit, const Finding& finding);
// The ECG onset, the paces or the burns show that the wave only breaks through there.
Verdict Elsewhere(const FocusFit& fit, const Finding& finding);
// The onset or the paces leave that open.
Verdict LeftOpen(const FocusFit& fit, const Finding& finding);
// The early area is too broad for a source within reach.
Verdict Broad(const Belief& belief, const Finding& finding);

inline Verdict Searching(std::string reason) { return {.reason = std::move(reason)}; }

inline Verdict Searching(Check check) {
  return {.reason = std::move(check.question), .check = check.place};
}

inline Verdict NotFocal(NotFocalCause cause, std::string reason,
                        std::optional<Finding> finding = std::nullopt) {
  return {.status = SearchStatus::kNotFocal,
          .cause = cause,
          .reason = std::move(reason),
          .finding = finding};
}

}  // namespace nexttouch::posterior
