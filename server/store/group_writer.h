#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "server/store/sqlite.h"

namespace nexttouch::server {

// Told how long each commit took, on the thread that made it.
using CommitObserver = std::function<void(std::chrono::duration<double>)>;

// Shares the one writing connection between threads.
//
// Writes that arrive during a commit go into the next one together. So none waits for more than
// two commits, and a disk that is slow to flush does not cap the number of sessions. The queue
// holds at most one write for each thread.
class GroupWriter {
 public:
  using Change = std::function<void(sqlite::Connection&)>;

  GroupWriter(sqlite::Connection connection, CommitObserver observer);

  // Returns once `change` is on disk. It may run on another caller's thread. If it or a change in
  // its group fails, the group is rolled back and each caller gets an Error.
  void Write(const Change& change);

  // Whether the latest commit succeeded.
  [[nodiscard]] bool healthy() const { return healthy_; }

 private:
  struct Pending {
    const Change& change;
    bool done = false;
    std::optional<std::string> failure{};
  };

  // Returns the cause of a failure.
  std::optional<std::string> Commit(const std::vector<Pending*>& group);

  sqlite::Connection connection_;  // Belongs to the thread that set committing_.
  CommitObserver observer_;
  std::atomic<bool> healthy_ = true;

  std::mutex mutex_;
  std::condition_variable commit_ended_;
  std::vector<Pending*> queue_;
  bool committing_ = false;
};

}  // namespace nexttouch::server
