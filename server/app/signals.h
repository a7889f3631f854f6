#pragma once

#include <chrono>
#include <cstdint>

namespace nexttouch::server {

// Hears SIGTERM, SIGINT and SIGHUP, and the end of standard input if asked to. Make it before any
// other thread starts, because threads inherit the signal mask that it sets.
class Signals {
 public:
  enum class Request : std::uint8_t { kNone, kReload, kStop };

  explicit Signals(bool watch_stdin);
  ~Signals();
  Signals(const Signals&) = delete;
  Signals& operator=(const Signals&) = delete;

  // The next request, waiting up to `timeout` for one.
  [[nodiscard]] Request Wait(std::chrono::milliseconds timeout) const;

 private:
  bool watch_stdin_;
  int descriptor_;
};

}  // namespace nexttouch::server
