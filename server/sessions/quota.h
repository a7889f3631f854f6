#pragma once

#include <atomic>
#include <cstddef>
#include <memory>
#include <string_view>

#include "server/sessions/limits.h"

namespace nexttouch::server {

// A fixed number of places, refused rather than queued for. Thread-safe.
class Quota {
  struct GiveBack {
    void operator()(Quota* quota) const { --quota->used_; }
  };

 public:
  using Place = std::unique_ptr<Quota, GiveBack>;

  // `things` and `flag` are literals, for the refusal's message.
  Quota(std::size_t limit, std::string_view things, std::string_view flag)
      : limit_(limit), things_(things), flag_(flag) {}

  // Throws Error if no place is free.
  [[nodiscard]] Place Take() {
    std::size_t used = used_;
    do {
      if (used == limit_) ThrowFull(limit_, things_, flag_);
    } while (!used_.compare_exchange_weak(used, used + 1));
    return Place(this);
  }

  [[nodiscard]] std::size_t used() const { return used_; }

 private:
  std::size_t limit_;
  std::string_view things_;
  std::string_view flag_;
  std::atomic<std::size_t> used_ = 0;
};

}  // namespace nexttouch::server
