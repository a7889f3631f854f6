#pragma once

#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <string>

namespace nexttouch::v1 {
class CatheterPosition;
}

namespace nexttouch::server {

// Wakes those who wait for a session to change. Nothing queues, so a slow watcher holds nothing up:
// it reads the store at its own pace, and gets only the catheter's latest position. Thread-safe.
class ChangeFeed {
 public:
  enum class Interest : std::uint8_t { kChanges, kChangesAndCatheter };
  using Catheter = std::shared_ptr<const v1::CatheterPosition>;

  // Notes every change from its construction on, so a reader subscribes first and reads second.
  class Subscription {
   public:
    Subscription(ChangeFeed& feed, const std::string& session_id,
                 Interest interest = Interest::kChanges);
    ~Subscription();
    Subscription(const Subscription&) = delete;
    Subscription& operator=(const Subscription&) = delete;

    // Whether the session has changed since the last call. Waits up to `timeout` for it to, or for
    // a position to take.
    bool Wait(std::chrono::milliseconds timeout);
    // The latest position, or null if none has come since the last call.
    Catheter TakeCatheter();

   private:
    friend class ChangeFeed;

    ChangeFeed& feed_;
    Interest interest_;
    std::multimap<std::string, Subscription*>::iterator entry_;
    std::condition_variable wake_;
    bool changed_ = false;
    Catheter catheter_;
  };

  void Publish(const std::string& session_id);
  void PublishCatheter(const std::string& session_id, const Catheter& catheter);

 private:
  std::mutex mutex_;
  std::multimap<std::string, Subscription*> subscriptions_;
};

}  // namespace nexttouch::server
