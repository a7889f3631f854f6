#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "nexttouch/v1/guidance.pb.h"
#include "server/store/anatomies.h"
#include "server/store/data_directory.h"
#include "server/store/database.h"
#include "server/store/group_writer.h"
#include "server/store/notify.h"
#include "server/store/sqlite.h"

namespace nexttouch::server {

struct KeptAnatomy {
  std::uint64_t sequence = 0;  // Of the step that brought it, or 0 for the start.
  v1::Anatomy anatomy;
};

// Steps that follow each other in a record.
struct StepRun {
  std::vector<v1::Step> steps;
  std::vector<std::uint64_t> lost;  // The sequence numbers of those that are damaged.
  std::uint64_t through = 0;        // The last one that either list covers.
};

// Each part that is set must match.
struct SessionFilter {
  std::optional<std::string> label{};
  std::optional<bool> closed{};
};

// The record of every session, in SQLite.
//
// A stored step holds no mesh: if its request brought one, `anatomy` has the chambers alone.
//
// Thread-safe, provided that the writes to any one session come one at a time. A write is on disk
// when it returns. Reads and writes never wait for each other. Failures throw Error, and an unknown
// session is Error::Kind::kNotFound.
class Store {
 public:
  // Throws std::runtime_error if the directory or its database cannot be used.
  explicit Store(const std::filesystem::path& directory, CommitObserver observer = {},
                 Notify notify = {});

  // Returns false, and stores nothing, if another session has the request's idempotency key.
  bool Create(const v1::Session& session, const v1::CreateSessionRequest& request);
  // Adds the session's latest step, with the anatomy that it brought if that is not null, and
  // brings the session up to date, as one change.
  void Append(const v1::Session& session, const v1::Step& step, const v1::Anatomy* anatomy);
  void MarkClosed(const v1::Session& session);
  // Erases it from the files too, as soon as no reader needs them as they were.
  void Delete(const std::string& id);

  v1::Session ReadSession(const std::string& id);
  // A summary that is damaged gives what else is known, as a closed session with `damaged` set.
  v1::Session ReadSessionOrRemains(const std::string& id);
  // The session as it was created.
  v1::Session ReadStart(const std::string& id);
  // The session that has this request's idempotency key. Throws if its request was another.
  std::optional<v1::Session> FindCreatedBy(const v1::CreateSessionRequest& request);
  // Newest first, damaged ones too. Throws InvalidInput for a malformed token.
  v1::ListSessionsResponse List(std::size_t page_size, const std::string& page_token,
                                const SessionFilter& filter = {});

  // The anatomy in force.
  std::optional<v1::Anatomy> ReadAnatomy(const std::string& id);
  // The one that stood after that step, or the next that is kept if it has been thinned out.
  std::optional<KeptAnatomy> ReadAnatomyAt(const std::string& id, std::uint64_t sequence);
  // Which one that is and how large, without reading it.
  std::optional<anatomies::Entry> FindAnatomyAt(const std::string& id, std::uint64_t sequence);
  // Whether that step brought this anatomy, kept or not.
  bool Brought(const std::string& id, std::uint64_t sequence, const v1::Anatomy& anatomy);

  // The steps that follow `sequence`: at most `limit`, fewer if they are large, and at least one
  // if there is any.
  StepRun ReadSurvivingSteps(const std::string& id, std::uint64_t sequence, std::size_t limit);
  // The same, but it throws for a damaged one.
  std::vector<v1::Step> ReadSteps(const std::string& id, std::uint64_t sequence, std::size_t limit);
  // Visits the steps after `after` up to `last`, with few in memory at once. Holds no lock while it
  // visits.
  void VisitSteps(const std::string& id, std::uint64_t after, std::uint64_t last,
                  const std::function<void(v1::Step)>& visit);

  // False from a failed write until recording works again, and once a file has been lost.
  [[nodiscard]] bool healthy() const { return writer_.healthy() && !database_.has_lost_files(); }
  // Brings healthy() up to date with a write that changes no session.
  void Probe();
  // To be called a few times a second. Probes if unhealthy, looks for lost files, and finishes
  // deletions that had to wait.
  void Tend();
  // The last call. Throws std::runtime_error unless the database file alone holds everything.
  void Close();

 private:
  // Calls `read` with a connection that sees one state of the database throughout.
  template <class Reading>
  auto Read(const Reading& read);
  sqlite::Connection BorrowReader();
  void ReturnReader(sqlite::Connection connection);
  std::vector<std::string> ListUnfinished();
  v1::Session SelectRemains(sqlite::Connection& database, const std::string& id);
  // Each damage is reported once.
  void ReportDamage(const std::string& description);

  // Leaves the parts loose, and the session listed as unfinished.
  anatomies::Entry WriteParts(const v1::Session& session, const v1::Anatomy& anatomy,
                              const std::string& bytes);
  // Erases an unfinished session's loose parts, and its steps if it is deleted. Returns false if a
  // write failed: no client can reach what is left, and the next start sweeps again.
  bool Sweep(const std::string& id);
  // Sweeps a session that does not exist, now or in Tend.
  void Erase(const std::string& id);
  void EmptyLogIfDue();

  const Notify notify_;
  DataDirectory directory_;
  Database database_;  // Closes after the readers, so that it can remove the log.
  GroupWriter writer_;
  std::atomic<bool> log_holds_erased_rows_ = true;  // A crash may have left some.

  std::mutex mutex_;  // For all below.
  std::vector<sqlite::Connection> idle_readers_;
  std::vector<std::string> ids_to_erase_;
  std::set<std::string> reported_damage_;
};

}  // namespace nexttouch::server
