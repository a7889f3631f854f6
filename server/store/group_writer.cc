#include "server/store/group_writer.h"

#include <algorithm>
#include <exception>
#include <utility>

#include "server/error.h"

namespace nexttouch::server {

GroupWriter::GroupWriter(Database& database, CommitObserver observer)
    : database_(database), observer_(std::move(observer)) {}

void GroupWriter::Write(const Database::Change& change, Purpose purpose) {
  Pending mine{change, purpose};
  std::unique_lock lock(mutex_);
  queue_.push_back(&mine);
  commit_ended_.wait(lock, [&] { return mine.done || !committing_; });

  if (!mine.done) {
    const std::vector<Pending*> group = std::exchange(queue_, {});
    committing_ = true;
    lock.unlock();
    Commit(group);
    lock.lock();
    committing_ = false;
    for (Pending* pending : group) pending->done = true;
    commit_ended_.notify_all();
  }
  if (mine.failure) {
    throw Error(Error::Kind::kStoreFailed,
                "the server could not write to its database (" + *mine.failure +
                    "), so this request was not accepted; send it again once that is mended");
  }
}

void GroupWriter::Commit(std::span<Pending* const> group) {
  const auto records = [](const Pending* pending) { return pending->purpose == Purpose::kRecord; };
  const Purpose purpose =
      std::ranges::any_of(group, records) ? Purpose::kRecord : Purpose::kClearOut;
  const auto apply_all = [group](sqlite::Connection& connection) {
    for (const Pending* pending : group) pending->change(connection);
  };
  try {
    const auto start = std::chrono::steady_clock::now();
    database_.Commit(apply_all, purpose);
    if (purpose == Purpose::kRecord) healthy_ = true;
    if (observer_) observer_(std::chrono::steady_clock::now() - start);
  } catch (const std::exception& error) {
    healthy_ = false;
    // A deletion must not fail for the company that it is in.
    const bool full = dynamic_cast<const sqlite::DiskFull*>(&error) != nullptr;
    for (Pending* const& pending : group) {
      if (full && group.size() > 1 && !records(pending)) {
        Commit({&pending, 1});
      } else {
        pending->failure = error.what();
      }
    }
  }
}

}  // namespace nexttouch::server
