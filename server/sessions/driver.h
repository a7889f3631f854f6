#pragma once

#include <atomic>
#include <cstdint>
#include <stop_token>

namespace nexttouch::server {

// One stream of requests, as the sessions that it drives know it.
//
// A client that reconnects cannot end its old stream, and the server may not know yet that it is
// dead. So of two live streams that send to one session, the one that opened later wins.
class Driver {
 public:
  [[nodiscard]] bool IsNewerThan(const Driver& other) const { return serial_ > other.serial_; }

  // Signalled when a newer stream takes a session over from this one.
  [[nodiscard]] std::stop_token superseded() const { return superseded_.get_token(); }
  void Supersede() { superseded_.request_stop(); }

 private:
  static inline std::atomic<std::uint64_t> opened_ = 0;

  std::uint64_t serial_ = ++opened_;
  std::stop_source superseded_;
};

inline constexpr const char* kTakenOverMessage = "a newer stream has taken this session over";

}  // namespace nexttouch::server
