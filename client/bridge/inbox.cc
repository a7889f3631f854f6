#include "client/bridge/inbox.h"

#include <utility>

namespace nexttouch::bridge {
namespace {

constexpr std::size_t kMostChanges = 100'000;
constexpr std::size_t kMostMessageBytes = 256 << 20;
constexpr std::chrono::seconds kLongWait{2};

bool HasSurface(const Change& change) {
  const auto* shell = std::get_if<Shell>(&change.content);
  return shell != nullptr && !shell->mesh.triangles.empty();
}

}  // namespace

void Inbox::Add(Change change) {
  const std::lock_guard lock(mutex_);
  if (HasSurface(change)) {
    for (Change& earlier : changes_) {
      if (!HasSurface(earlier) || earlier.device != change.device) continue;
      earlier.content = Receipt{"superseded", true};
      message_bytes_ -= std::exchange(earlier.message_bytes, 0);
    }
  }
  message_bytes_ += change.message_bytes;
  changes_.push_back(std::move(change));
  added_.notify_one();
}

std::optional<Change> Inbox::Take(std::chrono::milliseconds patience) {
  std::unique_lock lock(mutex_);
  busy_since_.reset();
  if (!added_.wait_for(lock, patience, [this] { return !changes_.empty(); })) return std::nullopt;
  Change change = std::move(changes_.front());
  changes_.pop_front();
  message_bytes_ -= change.message_bytes;
  busy_since_ = Clock::now();
  return change;
}

bool Inbox::IsFull() const {
  const std::lock_guard lock(mutex_);
  return changes_.size() >= kMostChanges || message_bytes_ >= kMostMessageBytes;
}

bool Inbox::IsStalled() const {
  const std::lock_guard lock(mutex_);
  return busy_since_ && Clock::now() - *busy_since_ > kLongWait;
}

}  // namespace nexttouch::bridge
