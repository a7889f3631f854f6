#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

namespace nexttouch::client {

enum class ErrorCode : std::uint8_t {
  kRejected,           // The server turned a touch, retraction or correction down. Nothing changed.
  kInvalidArgument,    // Bad options, anatomy or connection settings.
  kNotFound,           // No such session.
  kWrongState,         // The session is closed, or is open and cannot be deleted.
  kUnauthenticated,    // The token is missing or wrong.
  kResourceExhausted,  // A limit of the server, which the message names.
  kTakenOver,          // Another client has resumed the session, or has written to it.
  kUnavailable,        // No answer in time. The server may or may not have acted.
  kOther,
};

// What the library throws. The message is ready to show to a person.
class Error : public std::runtime_error {
 public:
  Error(ErrorCode code, const std::string& message) : std::runtime_error(message), code_(code) {}

  [[nodiscard]] ErrorCode code() const { return code_; }

 private:
  ErrorCode code_;
};

}  // namespace nexttouch::client
