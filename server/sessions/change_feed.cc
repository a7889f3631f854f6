#include "server/sessions/change_feed.h"

#include <utility>

namespace nexttouch::server {

ChangeFeed::Subscription::Subscription(ChangeFeed& feed, const std::string& session_id,
                                       Interest interest)
    : feed_(feed), interest_(interest) {
  const std::lock_guard lock(feed_.mutex_);
  entry_ = feed_.subscriptions_.emplace(session_id, this);
}

ChangeFeed::Subscription::~Subscription() {
  const std::lock_guard lock(feed_.mutex_);
  feed_.subscriptions_.erase(entry_);
}

bool ChangeFeed::Subscription::Wait(std::chrono::milliseconds timeout) {
  std::unique_lock lock(feed_.mutex_);
  if (timeout.count() > 0) wake_.wait_for(lock, timeout, [this] { return changed_ || catheter_; });
  return std::exchange(changed_, false);
}

ChangeFeed::Catheter ChangeFeed::Subscription::TakeCatheter() {
  const std::lock_guard lock(feed_.mutex_);
  return std::exchange(catheter_, nullptr);
}

void ChangeFeed::Publish(const std::string& session_id) {
  const std::lock_guard lock(mutex_);
  for (auto [entry, end] = subscriptions_.equal_range(session_id); entry != end; ++entry) {
    entry->second->changed_ = true;
    entry->second->wake_.notify_one();
  }
}

void ChangeFeed::PublishCatheter(const std::string& session_id, const Catheter& catheter) {
  const std::lock_guard lock(mutex_);
  for (auto [entry, end] = subscriptions_.equal_range(session_id); entry != end; ++entry) {
    if (entry->second->interest_ != Interest::kChangesAndCatheter) continue;
    entry->second->catheter_ = catheter;
    entry->second->wake_.notify_one();
  }
}

}  // namespace nexttouch::server
