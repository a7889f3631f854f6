#include "server/store/store.h"

#include <zlib.h>

#include <charconv>
#include <limits>
#include <string_view>
#include <utility>

#include "nexttouch/core/invalid_input.h"
#include "server/error.h"
#include "server/store/schema.h"

namespace nexttouch::server {
namespace {

using sqlite::Blob;
using sqlite::Connection;
using sqlite::Rows;

// Large jobs are cut into short commits, so that other sessions' touches go in between.
constexpr std::size_t kAnatomyPartBytes = 256 << 10;
constexpr int kStepsSweptAtOnce = 64;

constexpr std::size_t kStepBytesReadAtOnce = 1 << 20;
constexpr std::size_t kIdleReadersKept = 4;
constexpr int kProbeBytes = 64 << 10;

std::int64_t Crc(std::string_view bytes) {
  return static_cast<std::int64_t>(
      crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

[[noreturn]] void ThrowDamaged(const std::string& how) {
  throw Error(Error::Kind::kDamaged, "the stored record is damaged: " + how);
}

// For a row that starts with the columns `message` and `crc`.
std::string_view CheckedBytes(const Rows& row) {
  const std::string_view bytes = row.Bytes(0);
  if (Crc(bytes) != row.Integer(1)) ThrowDamaged("a checksum does not match");
  return bytes;
}

template <class Message>
Message Parse(std::string_view bytes) {
  Message message;
  if (bytes.empty() || !message.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) {
    ThrowDamaged("a " + message.GetTypeName() + " is unreadable");
  }
  return message;
}

v1::Session SelectSession(Connection& database, const std::string& id) {
  Rows row = database.Query("SELECT message, crc FROM sessions WHERE id = ?", id);
  if (!row.Next()) throw Error(Error::Kind::kNotFound, "no session has that session_id");
  return Parse<v1::Session>(CheckedBytes(row));
}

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

// A page token is the number of the first session on its page.
std::int64_t ParsePageToken(const std::string& token) {
  std::int64_t number = std::numeric_limits<std::int64_t>::max();
  if (token.empty()) return number;
  const char* end = token.data() + token.size();
  const auto parsed = std::from_chars(token.data(), end, number);
  if (parsed.ec != std::errc{} || parsed.ptr != end || number < 1) {
    throw InvalidInput("page_token is not the next_page_token of an earlier page");
  }
  return number;
}

}  // namespace

template <class Reading>
auto Store::Read(const Reading& read) {
  Connection database = BorrowReader();
  auto result = [&] {
    const sqlite::Transaction snapshot(database);
    return read(database);
  }();
  ReturnReader(std::move(database));
  return result;
}

Connection Store::BorrowReader() {
  if (const std::lock_guard lock(readers_mutex_); !idle_readers_.empty()) {
    Connection database = std::move(idle_readers_.back());
    idle_readers_.pop_back();
    return database;
  }
  return {directory_.DatabaseFile(), Connection::Mode::kReadOnly};
}

void Store::ReturnReader(Connection connection) {
  const std::lock_guard lock(readers_mutex_);
  if (idle_readers_.size() < kIdleReadersKept) idle_readers_.push_back(std::move(connection));
}

Store::Store(const std::filesystem::path& directory, CommitObserver observer)
    : directory_(directory), writer_(OpenDatabase(directory_.DatabaseFile()), std::move(observer)) {
  const auto unfinished = Read([](Connection& database) {
    std::vector<std::string> ids;
    Rows row = database.Query("SELECT session_id FROM unfinished");
    while (row.Next()) ids.emplace_back(row.Bytes(0));
    return ids;
  });
  for (const std::string& id : unfinished) Sweep(id);
}

void Store::Create(const v1::Session& session, const v1::Anatomy& anatomy) {
  const std::string bytes = session.SerializeAsString();
  try {
    if (session.has_anatomy()) WriteAnatomy(session.id(), anatomy);
    writer_.Write([&](Connection& database) {
      database.Run("INSERT INTO sessions (id, message, crc) VALUES (?, ?, ?)", session.id(),
                   Blob{bytes}, Crc(bytes));
      MarkFinished(database, session.id());
    });
  } catch (const Error&) {
    if (session.has_anatomy()) Sweep(session.id());
    throw;
  }
}

void Store::WriteAnatomy(const std::string& id, const v1::Anatomy& anatomy) {
  const std::string bytes = anatomy.SerializeAsString();
  for (std::size_t part = 0; part * kAnatomyPartBytes < bytes.size(); ++part) {
    const auto piece = std::string_view(bytes).substr(part * kAnatomyPartBytes, kAnatomyPartBytes);
    const std::int64_t crc = Crc(piece);
    writer_.Write([&](Connection& database) {
      MarkUnfinished(database, id);
      database.Run("INSERT INTO anatomy_parts VALUES (?, ?, ?, ?)", id, part, Blob{piece}, crc);
    });
  }
}

void Store::Append(const v1::Session& session, const v1::Step& step) {
  const std::string bytes = step.SerializeAsString();
  writer_.Write([&](Connection& database) {
    database.Run("INSERT INTO steps VALUES (?, ?, ?, ?)", session.id(), session.last_sequence(),
                 Blob{bytes}, Crc(bytes));
    UpdateSession(database, session);
  });
}

void Store::Update(const v1::Session& session) {
  writer_.Write([&](Connection& database) { UpdateSession(database, session); });
}

void Store::Delete(const std::string& id) {
  writer_.Write([&](Connection& database) {
    database.Run("DELETE FROM sessions WHERE id = ?", id);
    MarkUnfinished(database, id);
  });
  Sweep(id);
}

void Store::Sweep(const std::string& id) {
  try {
    for (int erased = 1; erased > 0;) {
      writer_.Write([&](Connection& database) {
        erased = database.Run(
            "DELETE FROM steps WHERE rowid IN "
            "(SELECT rowid FROM steps WHERE session_id = ? LIMIT ?)",
            id, kStepsSweptAtOnce);
        erased += database.Run(
            "DELETE FROM anatomy_parts WHERE rowid = "
            "(SELECT rowid FROM anatomy_parts WHERE session_id = ?)",
            id);
        if (erased == 0) MarkFinished(database, id);
      });
    }
  } catch (const Error&) {
    return;  // No client can reach these rows, and the next start sweeps again.
  }
}

void Store::Probe() {
  try {
    writer_.Write([](Connection& database) {
      database.Run("REPLACE INTO probe (rowid, filler) VALUES (1, randomblob(?))", kProbeBytes);
    });
  } catch (const Error&) {
    return;  // healthy() holds the outcome.
  }
}

v1::Session Store::ReadSession(const std::string& id) {
  return Read([&](Connection& database) { return SelectSession(database, id); });
}

std::optional<v1::Anatomy> Store::ReadAnatomy(const std::string& id) {
  return Read([&](Connection& database) -> std::optional<v1::Anatomy> {
    if (!SelectSession(database, id).has_anatomy()) return std::nullopt;
    std::string bytes;
    Rows row = database.Query(
        "SELECT message, crc FROM anatomy_parts WHERE session_id = ? ORDER BY part", id);
    while (row.Next()) bytes += CheckedBytes(row);
    return Parse<v1::Anatomy>(bytes);
  });
}

std::vector<v1::Step> Store::ReadSteps(const std::string& id, std::uint64_t sequence,
                                       std::size_t limit) {
  return Read([&](Connection& database) {
    const std::uint64_t last = SelectSession(database, id).last_sequence();
    std::vector<v1::Step> steps;
    Rows row = database.Query(
        "SELECT message, crc, sequence FROM steps WHERE session_id = ? AND sequence > ? "
        "ORDER BY sequence",
        id, sequence);
    std::size_t bytes = 0;
    while (sequence < last && steps.size() < limit && bytes < kStepBytesReadAtOnce) {
      ++sequence;
      if (!row.Next() || std::cmp_not_equal(row.Integer(2), sequence)) {
        ThrowDamaged("step " + std::to_string(sequence) + " is missing");
      }
      steps.push_back(Parse<v1::Step>(CheckedBytes(row)));
      bytes += row.Bytes(0).size();
    }
    return steps;
  });
}

void Store::VisitSteps(const std::string& id, std::uint64_t after, std::uint64_t last,
                       const std::function<bool(v1::Step)>& visit) {
  while (after < last) {
    for (v1::Step& step : ReadSteps(id, after, last - after)) {
      if (!visit(std::move(step))) return;
      ++after;
    }
  }
}

v1::ListSessionsResponse Store::List(std::size_t page_size, const std::string& page_token) {
  const std::int64_t first = ParsePageToken(page_token);
  return Read([&](Connection& database) {
    v1::ListSessionsResponse page;
    Rows row = database.Query(
        "SELECT message, crc, number FROM sessions WHERE number <= ? ORDER BY number DESC", first);
    while (row.Next()) {
      if (std::cmp_equal(page.sessions_size(), page_size)) {
        page.set_next_page_token(std::to_string(row.Integer(2)));
        break;
      }
      *page.add_sessions() = Parse<v1::Session>(CheckedBytes(row));
    }
    return page;
  });
}

}  // namespace nexttouch::server
