#pragma once

#include <condition_variable>
#include <cstddef>
#include <memory>
#include <mutex>
#include <string_view>

#include "server/sessions/limits.h"

namespace nexttouch::server {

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

  // Waits until a place is free.
  [[nodiscard]] Place Await() {
    std::unique_lock lock(mutex_);
    freed_.wait(lock, [this] { return used_ < limit_; });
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
