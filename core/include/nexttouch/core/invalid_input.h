#pragma once

#include <stdexcept>

namespace nexttouch {

// The caller's data breaks a rule. The message names the field as the API spells it, its value
// and the rule. Whatever threw is unchanged.
class InvalidInput : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

inline constexpr double kMaxCoordinateMm = 10'000;
inline constexpr double kMaxLatMs = 5'000;

// An update names a touch or a zone that does not stand.
class UnknownId : public InvalidInput {
 public:
  using InvalidInput::InvalidInput;
};

}  // namespace nexttouch
