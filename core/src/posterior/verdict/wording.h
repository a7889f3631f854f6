#pragma once

// Numbers as a reason or a warning words them.

#include <cmath>
#include <string>

namespace nexttouch::posterior {

inline std::string Rounded(double value) { return std::to_string(std::lround(value)); }

// "22 ms before", or "8 ms after".
inline std::string Lead(double lead_ms) {
  return Rounded(std::abs(lead_ms)) + (lead_ms < 0 ? " ms after" : " ms before");
}

}  // namespace nexttouch::posterior
