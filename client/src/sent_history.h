#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>

#include "nexttouch/v1/guidance.pb.h"

namespace nexttouch::client {

// A session's latest accepted requests, within a budget of memory.
//
// One surface weighs as much as thousands of touches, so those that were since replaced go first.
// Their requests stay, because every sequence number has to be sent.
class SentHistory {
 public:
  explicit SentHistory(std::size_t budget_bytes) : budget_bytes_(budget_bytes) {}

  // Its sequence number follows that of the one before.
  void Add(v1::GuideRequest request);

  [[nodiscard]] bool Holds(std::uint64_t sequence) const;
  // Whether Recall gives exactly what was sent.
  [[nodiscard]] bool HoldsWhole(std::uint64_t sequence) const;

  // A request that is held. If its surface is gone, the oldest one left stands in for it.
  [[nodiscard]] v1::GuideRequest Recall(std::uint64_t sequence) const;

 private:
  struct Entry {
    v1::GuideRequest request;
    bool lost_anatomy = false;
  };

  [[nodiscard]] std::size_t IndexOf(std::uint64_t sequence) const;
  void DropOldestAnatomy();
  void DropOldestRequest();

  std::size_t budget_bytes_;
  std::size_t used_bytes_ = 0;
  std::deque<Entry> entries_;
  std::deque<std::uint64_t> with_anatomy_;  // The sequence numbers of those that still have one.
};

}  // namespace nexttouch::client
