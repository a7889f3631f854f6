#pragma once

#include <optional>
#include <string>

#include "core/src/posterior/touches/attempts.h"
#include "core/src/posterior/wall/wall.h"

namespace nexttouch::posterior {

// A touch that would settle an open question.
struct Check {
  Point place;
  std::string question;  // In a plain sentence.
};

// The one rule for giving up on a check: its place gives no time or must be avoided, or it has
// been tried often enough without an answer. The belief then has the say.
class CheckRule {
 public:
  // Both must outlive it.
  CheckRule(const Wall& wall, const Attempts& attempts) : wall_(wall), attempts_(attempts) {}

  [[nodiscard]] bool IsWorthTrying(Point place) const {
    constexpr double kMostTries = 2.5;
    return wall_.Touchable(place) > 0.5 && attempts_.Tries(wall_.Aim(place)) < kMostTries;
  }

  // The check, unless it has no place or is given up.
  [[nodiscard]] std::optional<Check> Ask(std::optional<Point> place, const char* question) const {
    if (!place || !IsWorthTrying(*place)) return std::nullopt;
    return Check{*place, question};
  }

 private:
  const Wall& wall_;
  const Attempts& attempts_;
};

}  // namespace nexttouch::posterior
