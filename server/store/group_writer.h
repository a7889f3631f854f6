#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "server/store/database.h"

namespace nexttouch::server {

// Told how long each commit took, on the thread that made it.
using CommitObserver = std::function<void(std::chrono::duration<double>)>;

// Shares the database's commits between threads.
//
// Writes that arrive during a commit go into the next one together. So none waits for more than
// two commits, and a disk that is slow to flush does not cap the number of sessions. The queue
// holds at most one write for each thread.
class GroupWriter {
 public:
  GroupWriter(Database& database, CommitObserver observer);

  // Returns once `change` is on disk. It may run on another caller's thread, and more than once.
  // If it or a change in its group fails, the group is rolled back and each caller gets an Error.
  void Write(const Database::Change& change, Purpose purpose = Purpose::kRecord);

  // False from a failed write until one that records something succeeds.
  [[nodiscard]] bool healthy() const { return healthy_; }

 private:
  struct Pending {
    const Database::Change& change;
    Purpose purpose;
    bool done = false;
    std::optional<std::string> failure{};
  };

  // Gives each its `failure`, if there is one.
  void Commit(std::span<Pending* const> group);

  Database& database_;
  CommitObserver observer_;
  std::atomic<bool> healthy_ = true;

  std::mutex mutex_;
  std::condition_variable commit_ended_;
  std::vector<Pending*> queue_;
  bool committing_ = false;
};

}  // namespace nexttouch::server
