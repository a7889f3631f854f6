#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

namespace nexttouch::server {

// A failure other than bad input, which is InvalidInput. The message is fit to show to a client.
class Error : public std::runtime_error {
 public:
  enum class Kind : std::uint8_t {
    kNotFound,     // No session has that id.
    kWrongState,   // The session is closed where it must be open, or the reverse.
    kFull,         // One of the server's quotas is used up.
    kTakenOver,    // A newer stream drives the session.
    kStoreFailed,  // The database could not be read or written.
    kDamaged,      // The database does not hold what was written to it.
    kKeyReused,    // An idempotency key came again with other content.
    kAbandoned,    // The caller has gone, or the server is stopping, so the work was dropped.
  };

  Error(Kind kind, const std::string& message) : std::runtime_error(message), kind_(kind) {}

  [[nodiscard]] Kind kind() const { return kind_; }

 private:
  Kind kind_;
};

}  // namespace nexttouch::server
