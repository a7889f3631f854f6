// The store's writing half. store_reading.cc has the other.

#include "server/store/store.h"

#include <string_view>
#include <utility>

#include "server/error.h"
#include "server/store/records.h"

namespace nexttouch::server {
namespace {

using sqlite::Blob;
using sqlite::Connection;

// Large jobs are cut into short commits, so that other sessions' touches go in between, and so
// that each fits in the reserve of a full disk.
constexpr std::size_t kBytesAtOnce = 256 << 10;
constexpr int kStepsSweptAtOnce = 64;

constexpr int kProbeBytes = 64 << 10;
// Outlasts the server's own readers, and is short enough for other sessions to wait.
constexpr std::chrono::milliseconds kPatienceAfterDelete{100};

void UpdateSession(Connection& database, const v1::Session& session) {
  const std::string bytes = session.SerializeAsString();
  database.Run("UPDATE sessions SET message = ?, crc = ? WHERE id = ?", Blob{bytes}, Crc(bytes),
               session.id());
}

void MarkUnfinished(Connection& database, const std::string& id) {
  database.Run("INSERT OR IGNORE INTO unfinished VALUES (?)", id);
}

void MarkFinished(Connection& database, const std::string& id) {
  database.Run("DELETE FROM unfinished WHERE session_id = ?", id);
}

// Returns false if the session exists, or has no steps left.
bool EraseSomeSteps(Connection& database, const std::string& id) {
  if (database.QueryInteger("SELECT count(*) FROM sessions WHERE id = ?", id) > 0) return false;
  std::int64_t last = 0;
  {
    sqlite::Rows row = database.Query(
        "SELECT sequence, length(message) FROM steps WHERE session_id = ? ORDER BY sequence LIMIT "
        "?",
        id, kStepsSweptAtOnce);
    for (std::size_t bytes = 0; bytes < kBytesAtOnce && row.Next(); bytes += row.Integer(1)) {
      last = row.Integer(0);
    }
  }
  return database.Run("DELETE FROM steps WHERE session_id = ? AND sequence <= ?", id, last) > 0;
}

}  // namespace

Store::Store(const std::filesystem::path& directory, CommitObserver observer, Notify notify)
    : notify_(notify ? std::move(notify) : [](const std::string&) {}),
      directory_(directory),
      database_(directory_.DatabaseFile(), notify_),
      writer_(database_, std::move(observer)) {
  for (const std::string& id : ListUnfinished()) Sweep(id);
  // This also flushes a commit that a crash left unflushed, before a resend is answered from it.
  EmptyLogIfDue();
}

bool Store::Create(const v1::Session& session, const v1::CreateSessionRequest& request) {
  const std::string& id = session.id();
  const std::string& key = request.idempotency_key();
  const std::string digest = key.empty() ? "" : Sha256(request.SerializeAsString());
  const std::string bytes = session.SerializeAsString();
  bool created = false;
  try {
    std::optional<anatomies::Entry> anatomy;
    if (request.has_anatomy()) {
      anatomy = WriteParts(session, request.anatomy(), request.anatomy().SerializeAsString());
    }
    writer_.Write([&](Connection& database) {
      created = database.Run(
                    "INSERT INTO starts VALUES (?, ?, ?, nullif(?, ''), nullif(?, x'')) "
                    "ON CONFLICT (idempotency_key) DO NOTHING",
                    id, Blob{bytes}, Crc(bytes), key, Blob{digest}) > 0;
      if (!created) return;
      database.Run("INSERT INTO sessions (id, message, crc) VALUES (?, ?, ?)", id, Blob{bytes},
                   Crc(bytes));
      if (anatomy) anatomies::Add(database, id, *anatomy);
      MarkFinished(database, id);
    });
  } catch (const Error&) {
    if (request.has_anatomy()) Erase(id);
    throw;
  }
  if (!created && request.has_anatomy()) Erase(id);
  return created;
}

anatomies::Entry Store::WriteParts(const v1::Session& session, const v1::Anatomy& anatomy,
                                   const std::string& bytes) {
  anatomies::Entry entry{.sequence = session.anatomy_sequence(),
                         .bytes = bytes.size(),
                         .vertices = static_cast<std::size_t>(anatomy.vertices_mm_size() / 3)};
  for (std::size_t at = 0; at < bytes.size(); at += kBytesAtOnce) {
    const std::string_view part = std::string_view(bytes).substr(at, kBytesAtOnce);
    writer_.Write([&](Connection& database) {
      MarkUnfinished(database, session.id());
      entry.last_part = anatomies::AddPart(database, session.id(), part);
    });
    if (at == 0) entry.first_part = entry.last_part;
  }
  return entry;
}

void Store::Append(const v1::Session& session, const v1::Step& step, const v1::Anatomy* anatomy) {
  const std::string& id = session.id();
  const std::string bytes = step.SerializeAsString();
  try {
    std::optional<anatomies::Entry> entry;
    std::string digest;
    if (anatomy) {
      const std::string anatomy_bytes = anatomy->SerializeAsString();
      digest = Sha256(anatomy_bytes);
      entry = WriteParts(session, *anatomy, anatomy_bytes);
    }
    writer_.Write([&](Connection& database) {
      database.Run("INSERT INTO steps VALUES (?, ?, ?, ?, nullif(?, x''))", id,
                   session.last_sequence(), Blob{bytes}, Crc(bytes), Blob{digest});
      if (entry) anatomies::Add(database, id, *entry);
      UpdateSession(database, session);
    });
  } catch (const Error&) {
    if (anatomy) Sweep(id);
    throw;
  }
  if (anatomy) Sweep(id);
}

void Store::MarkClosed(const v1::Session& session) {
  writer_.Write([&](Connection& database) { UpdateSession(database, session); },
                Purpose::kClearOut);
}

void Store::Delete(const std::string& id) {
  const auto hide = [&](Connection& database) {
    database.Run("DELETE FROM sessions WHERE id = ?", id);
    database.Run("DELETE FROM starts WHERE session_id = ?", id);
    database.Run("DELETE FROM anatomies WHERE session_id = ?", id);
    MarkUnfinished(database, id);
  };
  writer_.Write(hide, Purpose::kClearOut);
  Erase(id);
  if (!database_.EmptyLog(kPatienceAfterDelete)) log_holds_erased_rows_ = true;
}

bool Store::Sweep(const std::string& id) {
  bool more = true;
  const auto erase_some = [&](Connection& database) {
    more = EraseSomeSteps(database, id) || anatomies::EraseLoosePart(database, id);
    if (!more) MarkFinished(database, id);
  };
  try {
    while (more) writer_.Write(erase_some, Purpose::kClearOut);
    return true;
  } catch (const Error&) {
    return false;
  }
}

void Store::Erase(const std::string& id) {
  if (Sweep(id)) return;
  const std::lock_guard lock(mutex_);
  ids_to_erase_.push_back(id);
}

void Store::EmptyLogIfDue() {
  if (log_holds_erased_rows_.exchange(false) && !database_.EmptyLog({})) {
    log_holds_erased_rows_ = true;
  }
}

void Store::Probe() {
  try {
    // The pages that this frees are room for the next steps.
    writer_.Write([](Connection& database) {
      database.Run("INSERT INTO probe VALUES (randomblob(?))", kProbeBytes);
      database.Run("DELETE FROM probe");
    });
  } catch (const Error&) {
    return;  // healthy() holds the outcome.
  }
}

void Store::Tend() {
  database_.Tend();
  if (!healthy()) Probe();
  if (healthy()) {
    std::unique_lock lock(mutex_);
    const std::vector<std::string> ids = std::exchange(ids_to_erase_, {});
    lock.unlock();
    for (const std::string& id : ids) Erase(id);
    if (!ids.empty()) log_holds_erased_rows_ = true;
  }
  EmptyLogIfDue();
}

void Store::Close() { database_.FoldForGood(); }

}  // namespace nexttouch::server
