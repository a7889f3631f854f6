#pragma once

#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <functional>
#include <memory>
#include <mutex>
#include <string_view>

#include "server/sessions/limits.h"

namespace nexttouch::server {

// Throws if the work in hand is no longer wanted. An empty one never does.
using RequireWanted = std::function<void()>;

// A fixed number of places. Thread-safe.
class Quota {
  struct GiveBack {
    void operator()(Quota* quota) const {
      const std::lock_guard lock(quota->mutex_);
      --quota->used_;
      quota->freed_.notify_one();
    }
  };

 public:
  using Place = std::unique_ptr<Quota, GiveBack>;

  // `things` and `flag` are literals, for the refusal's message. A fixed limit has no flag.
  Quota(std::size_t limit, std::string_view things, std::string_view flag = {})
      : limit_(limit), things_(things), flag_(flag) {}

  // Throws Error if no place is free.
  [[nodiscard]] Place Take() {
    const std::lock_guard lock(mutex_);
    if (used_ == limit_) ThrowFull(limit_, things_, flag_);
    ++used_;
    return Place(this);
  }

  // Waits until a place is free, or `require_wanted` throws.
  [[nodiscard]] Place Await(const RequireWanted& require_wanted = {}) {
    constexpr std::chrono::milliseconds kCheckInterval{50};
    const auto has_room = [this] { return used_ < limit_; };
    std::unique_lock lock(mutex_);
    if (!require_wanted) freed_.wait(lock, has_room);
    while (!freed_.wait_for(lock, kCheckInterval, has_room)) require_wanted();
    ++used_;
    return Place(this);
  }

  [[nodiscard]] std::size_t used() const {
    const std::lock_guard lock(mutex_);
    return used_;
  }

 private:
  std::size_t limit_;
  std::string_view things_;
  std::string_view flag_;

  mutable std::mutex mutex_;
  std::condition_variable freed_;
  std::size_t used_ = 0;
};

}  // namespace nexttouch::server
