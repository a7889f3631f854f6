#pragma once

#include <chrono>

namespace nexttouch::server {

// Hears SIGTERM and SIGINT, and the end of standard input if asked to. Make it before any other
// thread starts, because threads inherit the signal mask that it sets.
class StopRequests {
 public:
  explicit StopRequests(bool watch_stdin);
  ~StopRequests();
  StopRequests(const StopRequests&) = delete;
  StopRequests& operator=(const StopRequests&) = delete;

  // Whether a request to stop has come, waiting up to `timeout` for one.
  [[nodiscard]] bool Wait(std::chrono::milliseconds timeout) const;

 private:
  bool watch_stdin_;
  int signals_;
};

}  // namespace nexttouch::server
