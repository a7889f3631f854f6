#include "client/src/sent_history.h"

#include <utility>

namespace nexttouch::client {

void SentHistory::Add(v1::GuideRequest request) {
  if (request.has_anatomy()) with_anatomy_.push_back(request.sequence());
  used_bytes_ += entries_.emplace_back(Entry{std::move(request)}).request.SpaceUsedLong();
  while (used_bytes_ > budget_bytes_) {
    if (with_anatomy_.size() > 1) {
      DropOldestAnatomy();
    } else {
      DropOldestRequest();
    }
  }
}

bool SentHistory::Holds(std::uint64_t sequence) const {
  return !entries_.empty() && sequence >= entries_.front().request.sequence() &&
         sequence <= entries_.back().request.sequence();
}

bool SentHistory::HoldsWhole(std::uint64_t sequence) const {
  return Holds(sequence) && !entries_[IndexOf(sequence)].lost_anatomy;
}

v1::GuideRequest SentHistory::Recall(std::uint64_t sequence) const {
  auto [request, lost_anatomy] = entries_.at(IndexOf(sequence));
  // A surface is dropped only while a later one is held, and that one outlasts this entry.
  if (lost_anatomy) {
    *request.mutable_anatomy() = entries_[IndexOf(with_anatomy_.front())].request.anatomy();
  }
  return request;
}

std::size_t SentHistory::IndexOf(std::uint64_t sequence) const {
  return sequence - entries_.front().request.sequence();
}

void SentHistory::DropOldestAnatomy() {
  auto& [request, lost_anatomy] = entries_[IndexOf(with_anatomy_.front())];
  with_anatomy_.pop_front();
  used_bytes_ -= request.SpaceUsedLong();
  request.clear_anatomy();
  used_bytes_ += request.SpaceUsedLong();
  lost_anatomy = true;
}

void SentHistory::DropOldestRequest() {
  const v1::GuideRequest& request = entries_.front().request;
  if (request.has_anatomy()) with_anatomy_.pop_front();
  used_bytes_ -= request.SpaceUsedLong();
  entries_.pop_front();
}

}  // namespace nexttouch::client
