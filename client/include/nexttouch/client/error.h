#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

#include "nexttouch/v1/guidance.pb.h"

namespace nexttouch::client {

enum class ErrorCode : std::uint8_t {
  kRejected,           // The server turned a change to the session down. Nothing changed.
  kInvalidArgument,    // Bad options, anatomy or connection settings.
  kNotFound,           // No such session.
  kWrongState,         // The session is closed, open, or too young for what was asked.
  kUnauthenticated,    // The token is missing or wrong, or may only watch.
  kResourceExhausted,  // A limit of the server, which the message names.
  kTakenOver,          // Another client has resumed the session, or has written to it.
  kUnavailable,        // No answer in time, or a full disk. The server may or may not have acted.
  kOther,
  kServerBehind,  // The server has lost requests that this client no longer holds.
  kDamaged,       // The session's stored record cannot be read.
};

// What the library throws. The message is ready to show to a person.
class Error : public std::runtime_error {
 public:
  Error(ErrorCode code, const std::string& message,
        v1::RejectionCode rejection_code = v1::REJECTION_CODE_UNSPECIFIED)
      : std::runtime_error(message), code_(code), rejection_code_(rejection_code) {}

  [[nodiscard]] ErrorCode code() const { return code_; }

  // With kRejected, the kind of fault.
  [[nodiscard]] v1::RejectionCode rejection_code() const { return rejection_code_; }

 private:
  ErrorCode code_;
  v1::RejectionCode rejection_code_;
};

}  // namespace nexttouch::client
