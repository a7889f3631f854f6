#include "server/store/group_writer.h"

#include <exception>
#include <utility>

#include "server/error.h"

namespace nexttouch::server {

GroupWriter::GroupWriter(sqlite::Connection connection, CommitObserver observer)
    : connection_(std::move(connection)), observer_(std::move(observer)) {}

void GroupWriter::Write(const Change& change) {
  Pending mine{change};
  std::unique_lock lock(mutex_);
  queue_.push_back(&mine);
  commit_ended_.wait(lock, [&] { return mine.done || !committing_; });

  if (!mine.done) {
    const std::vector<Pending*> group = std::exchange(queue_, {});
    committing_ = true;
    lock.unlock();
    const std::optional<std::string> failure = Commit(group);
    lock.lock();
    committing_ = false;
    healthy_ = !failure;
    for (Pending* pending : group) {
      pending->done = true;
      pending->failure = failure;
    }
    commit_ended_.notify_all();
  }
  if (mine.failure) {
    throw Error(Error::Kind::kStoreFailed,
                "the server could not write to its database (" + *mine.failure +
                    "), so this request was not accepted; send it again once that is mended");
  }
}

std::optional<std::string> GroupWriter::Commit(const std::vector<Pending*>& group) {
  try {
    const auto start = std::chrono::steady_clock::now();
    sqlite::Transaction transaction(connection_);
    for (const Pending* pending : group) pending->change(connection_);
    transaction.Commit();
    if (observer_) observer_(std::chrono::steady_clock::now() - start);
    return std::nullopt;
  } catch (const std::exception& error) {
    return error.what();
  }
}

}  // namespace nexttouch::server
