#include "tests/server/faults/trial.h"

#include <algorithm>
#include <future>
#include <optional>
#include <string>
#include <utility>

#include "server/error.h"
#include "server/store/sqlite.h"

namespace nexttouch::faults {
namespace {

// More than any schedule's failures in a row can explain.
constexpr int kMostAttempts = 100;

}  // namespace

Trial::Trial(TrialSetup setup)
    : setup_(std::move(setup)), disk_(setup_.directory, setup_.seed, setup_.synchronous_off) {
  remove_all(setup_.directory);
  create_directories(setup_.directory);
  if (!setup_.database.empty()) copy(setup_.database, setup_.directory);
  for (const Plan* plan : setup_.plans) clients_.emplace_back(*plan);
}

Trial::End Trial::Run(const Schedule& schedule) {
  disk_.Start(schedule);
  // No fault here damages what was flushed, so any notice of damage is a violation.
  const auto notify = [](const std::string& notice) { throw Violation(notice); };
  std::optional<server::Store> store;
  while (!store && !disk_.halted()) {
    const std::int64_t before = disk_.operations();
    try {
      store.emplace(setup_.directory, server::CommitObserver(), notify);
    } catch (const std::runtime_error& error) {
      const bool met_failure = disk_.operations() > std::max(before, schedule.fail_at) &&
                               before - schedule.fail_at < schedule.failures;
      if (!met_failure && !disk_.halted()) throw Violation(error.what());
    }
  }
  if (!store || disk_.halted()) return End::kHaltedInStart;
  Serve(*store);
  store.reset();
  return disk_.halted() ? End::kHaltedLater : End::kFinished;
}

void Trial::Serve(server::Store& store) {
  server::Registry registry(store, {});
  for (Client& client : clients_) client.Check(registry);
  std::vector<std::future<void>> running;
  running.reserve(setup_.threads);
  for (std::size_t thread = 0; thread < setup_.threads; ++thread) {
    running.push_back(
        std::async(std::launch::async, [&, thread] { Drive(store, registry, thread); }));
  }
  for (std::future<void>& thread : running) thread.get();
}

void Trial::Drive(server::Store& store, server::Registry& registry, std::size_t thread) {
  for (std::size_t i = thread; i < clients_.size(); i += setup_.threads) {
    Client& client = clients_[i];
    for (int attempts = 0; !client.finished() && !disk_.halted();) {
      try {
        client.Act(registry);
        attempts = 0;
        // A reader among the writers holds checkpoints back.
        if (client.acknowledged() % 16 == 0) client.Check(registry);
      } catch (const server::Error& error) {
        if (error.kind() != server::Error::Kind::kStoreFailed || ++attempts > kMostAttempts) throw;
        if (!disk_.halted()) client.Check(registry);
        store.Tend();
      }
    }
  }
}

void Trial::Finish() {
  Run({});
  server::sqlite::Connection database(setup_.directory / server::kDatabaseName,
                                      server::sqlite::Connection::Mode::kReadOnly);
  const auto require_none = [&](const std::string& query) {
    if (database.QueryInteger(query) != 0) throw Violation("not 0: " + query);
  };
  require_none("SELECT count(*) FROM unfinished");
  for (const std::string table : {"steps", "starts", "anatomies"}) {
    require_none("SELECT count(*) FROM " + table +
                 " WHERE session_id NOT IN (SELECT id FROM sessions)");
  }
  require_none(
      "SELECT total(length(message)) - (SELECT total(bytes) FROM anatomies) FROM anatomy_parts");
}

std::size_t Trial::acknowledged() const {
  std::size_t count = 0;
  for (const Client& client : clients_) count += client.acknowledged();
  for (const Plan* plan : setup_.plans) count -= plan->actions_done_before;
  return count;
}

}  // namespace nexttouch::faults
