#pragma once

// When TLS certificates hold, so that both ends can name one that has expired.

#include <ctime>
#include <limits>
#include <optional>
#include <string>
#include <string_view>

namespace nexttouch::wire {

// In seconds since 1970. The default holds for ever.
struct Validity {
  std::time_t from = std::numeric_limits<std::time_t>::min();
  std::time_t until = std::numeric_limits<std::time_t>::max();

  // Such as "expired on 2026-03-01 12:00 UTC". Empty while it holds.
  [[nodiscard]] std::optional<std::string> Lapse(std::time_t now = std::time(nullptr)) const;
};

// Each takes PEM text, which may hold no certificate. A chain holds while all of its certificates
// do, and a list of authorities while any does.
Validity ValidityOfChain(std::string_view pem);
Validity ValidityOfAuthorities(std::string_view pem);

}  // namespace nexttouch::wire
