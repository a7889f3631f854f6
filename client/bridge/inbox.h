#pragma once

#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <deque>
#include <mutex>
#include <optional>

#include "client/bridge/change.h"

namespace nexttouch::bridge {

// The changes that wait for the server, oldest first. One thread adds, and another takes.
class Inbox {
 public:
  // A shell supersedes any of its chamber that still waits, so that shells cannot pile up.
  void Add(Change change);

  // Gives the oldest change, once there is one. To call it is to be done with the one before.
  std::optional<Change> Take(std::chrono::milliseconds patience);

  // While it is, the links are not read, and TCP holds their senders back.
  [[nodiscard]] bool IsFull() const;

  // Whether the change that was taken last has been with the server for long.
  [[nodiscard]] bool IsStalled() const;

 private:
  using Clock = std::chrono::steady_clock;

  mutable std::mutex mutex_;
  std::condition_variable added_;
  std::deque<Change> changes_;
  std::size_t message_bytes_ = 0;
  std::optional<Clock::time_point> busy_since_;
};

}  // namespace nexttouch::bridge
