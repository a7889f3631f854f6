#pragma once

#include <chrono>
#include <condition_variable>
#include <map>
#include <mutex>
#include <string>

namespace nexttouch::server {

// Wakes those who wait for a session to change. It carries no data: watchers read the store at
// their own pace, so a slow one holds nothing up and nothing queues for it. Thread-safe.
class ChangeFeed {
 public:
  // Notes every change from its construction on, so a reader subscribes first and reads second.
  class Subscription {
   public:
    Subscription(ChangeFeed& feed, const std::string& session_id);
    ~Subscription();
    Subscription(const Subscription&) = delete;
    Subscription& operator=(const Subscription&) = delete;

    // Whether the session has changed since the last call, waiting up to `timeout` for it to.
    bool Wait(std::chrono::milliseconds timeout);

   private:
    friend class ChangeFeed;

    ChangeFeed& feed_;
    std::multimap<std::string, Subscription*>::iterator entry_;
    std::condition_variable wake_;
    bool changed_ = false;
  };

  void Publish(const std::string& session_id);

 private:
  std::mutex mutex_;
  std::multimap<std::string, Subscription*> subscriptions_;
};

}  // namespace nexttouch::server
