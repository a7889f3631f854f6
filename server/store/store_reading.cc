// The store's reading half.

#include <charconv>
#include <limits>
#include <utility>

#include "nexttouch/core/invalid_input.h"
#include "server/error.h"
#include "server/store/records.h"
#include "server/store/store.h"

namespace nexttouch::server {
namespace {

using sqlite::Connection;
using sqlite::Rows;

constexpr std::size_t kStepBytesReadAtOnce = 1 << 20;
constexpr std::size_t kIdleReadersKept = 4;
constexpr std::uint64_t kLatest = std::numeric_limits<std::uint64_t>::max();
constexpr const char* kSummary = "its summary";

std::string StepName(std::uint64_t sequence) { return "step " + std::to_string(sequence); }

// Nothing if it is damaged.
std::optional<v1::Session> SelectSummary(Connection& database, const std::string& id) {
  Rows row = database.Query("SELECT message, crc FROM sessions WHERE id = ?", id);
  if (!row.Next()) throw Error(Error::Kind::kNotFound, "no session has that session_id");
  v1::Session session;
  if (!Parse(row, session)) return std::nullopt;
  return session;
}

std::optional<v1::Session> SelectStart(Connection& database, const std::string& id) {
  Rows row = database.Query("SELECT message, crc FROM starts WHERE session_id = ?", id);
  v1::Session session;
  if (!row.Next() || !Parse(row, session)) return std::nullopt;
  return session;
}

std::optional<anatomies::Entry> SelectAnatomyAt(Connection& database, const v1::Session& session,
                                                std::uint64_t sequence) {
  if (!session.has_anatomy()) return std::nullopt;
  const std::string& id = session.id();
  std::uint64_t brought = session.anatomy_sequence();
  if (sequence < brought) {
    Rows row = database.Query(
        "SELECT sequence FROM steps WHERE session_id = ? AND sequence <= ? "
        "AND anatomy_digest IS NOT NULL ORDER BY sequence DESC",
        id, sequence);
    brought = row.Next() ? row.Integer(0) : 0;
    if (brought == 0 && !SelectStart(database, id).value_or(session).has_anatomy()) {
      return std::nullopt;
    }
  }
  const std::optional<anatomies::Entry> entry = anatomies::FirstFrom(database, id, brought);
  if (!entry) ThrowDamaged(id, "its anatomy");
  return entry;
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

bool Matches(const v1::Session& session, const SessionFilter& filter) {
  return (!filter.label || *filter.label == session.label()) &&
         (!filter.closed || *filter.closed == session.closed());
}

}  // namespace

template <class Reading>
auto Store::Read(const Reading& read) {
  database_.RequireFiles();
  Connection database = BorrowReader();
  auto result = [&] {
    const sqlite::Transaction snapshot(database);
    return read(database);
  }();
  ReturnReader(std::move(database));
  return result;
}

Connection Store::BorrowReader() {
  if (const std::lock_guard lock(mutex_); !idle_readers_.empty()) {
    Connection database = std::move(idle_readers_.back());
    idle_readers_.pop_back();
    return database;
  }
  return {directory_.DatabaseFile(), Connection::Mode::kReadOnly};
}

void Store::ReturnReader(Connection connection) {
  const std::lock_guard lock(mutex_);
  if (idle_readers_.size() < kIdleReadersKept) idle_readers_.push_back(std::move(connection));
}

void Store::ReportDamage(const std::string& description) {
  std::unique_lock lock(mutex_);
  const bool is_new = reported_damage_.insert(description).second;
  lock.unlock();
  if (is_new) notify_(description);
}

std::vector<std::string> Store::ListUnfinished() {
  return Read([](Connection& database) {
    std::vector<std::string> ids;
    Rows row = database.Query("SELECT session_id FROM unfinished");
    while (row.Next()) ids.emplace_back(row.Bytes(0));
    return ids;
  });
}

v1::Session Store::SelectRemains(Connection& database, const std::string& id) {
  if (std::optional<v1::Session> whole = SelectSummary(database, id)) return std::move(*whole);
  ReportDamage(DescribeDamage(id, kSummary));
  v1::Session remains = SelectStart(database, id).value_or(v1::Session());
  remains.set_id(id);
  remains.set_damaged(true);
  remains.set_closed(true);
  remains.set_last_sequence(
      database.QueryInteger("SELECT max(sequence) FROM steps WHERE session_id = ?", id));
  Rows row = database.Query(
      "SELECT sequence FROM anatomies WHERE session_id = ? ORDER BY sequence DESC", id);
  remains.set_has_anatomy(row.Next());
  if (remains.has_anatomy()) remains.set_anatomy_sequence(row.Integer(0));
  return remains;
}

v1::Session Store::ReadSessionOrRemains(const std::string& id) {
  return Read([&](Connection& database) { return SelectRemains(database, id); });
}

v1::Session Store::ReadSession(const std::string& id) {
  v1::Session session = ReadSessionOrRemains(id);
  if (session.damaged()) ThrowDamaged(id, kSummary);
  return session;
}

v1::Session Store::ReadStart(const std::string& id) {
  std::optional<v1::Session> start =
      Read([&](Connection& database) { return SelectStart(database, id); });
  if (start) return std::move(*start);
  // The summary differs only in what later steps have set, so a search can go on from it.
  v1::Session session = ReadSession(id);
  ReportDamage(DescribeDamage(id, "its first options"));
  return session;
}

std::optional<v1::Session> Store::FindCreatedBy(const v1::CreateSessionRequest& request) {
  if (request.idempotency_key().empty()) return std::nullopt;
  return Read([&](Connection& database) -> std::optional<v1::Session> {
    Rows row =
        database.Query("SELECT session_id, request_digest FROM starts WHERE idempotency_key = ?",
                       request.idempotency_key());
    if (!row.Next()) return std::nullopt;
    if (row.Bytes(1) != Sha256(request.SerializeAsString())) {
      throw Error(Error::Kind::kKeyReused,
                  "idempotency_key has started a session already, with other content");
    }
    return SelectRemains(database, std::string(row.Bytes(0)));
  });
}

v1::ListSessionsResponse Store::List(std::size_t page_size, const std::string& page_token,
                                     const SessionFilter& filter) {
  const std::int64_t first = ParsePageToken(page_token);
  return Read([&](Connection& database) {
    v1::ListSessionsResponse page;
    Rows row = database.Query(
        "SELECT message, crc, number, id FROM sessions WHERE number <= ? ORDER BY number DESC",
        first);
    while (row.Next()) {
      v1::Session session;
      if (!Parse(row, session)) session = SelectRemains(database, std::string(row.Bytes(3)));
      if (!Matches(session, filter)) continue;
      if (std::cmp_equal(page.sessions_size(), page_size)) {
        page.set_next_page_token(std::to_string(row.Integer(2)));
        break;
      }
      *page.add_sessions() = std::move(session);
    }
    return page;
  });
}

std::optional<anatomies::Entry> Store::FindAnatomyAt(const std::string& id,
                                                     std::uint64_t sequence) {
  return Read([&](Connection& database) {
    return SelectAnatomyAt(database, SelectRemains(database, id), sequence);
  });
}

std::optional<KeptAnatomy> Store::ReadAnatomyAt(const std::string& id, std::uint64_t sequence) {
  return Read([&](Connection& database) -> std::optional<KeptAnatomy> {
    const auto entry = SelectAnatomyAt(database, SelectRemains(database, id), sequence);
    if (!entry) return std::nullopt;
    KeptAnatomy kept{entry->sequence, {}};
    if (!Parse(anatomies::Join(database, id, *entry), kept.anatomy)) {
      ThrowDamaged(id, "its anatomy");
    }
    return kept;
  });
}

std::optional<v1::Anatomy> Store::ReadAnatomy(const std::string& id) {
  std::optional<KeptAnatomy> kept = ReadAnatomyAt(id, kLatest);
  if (!kept) return std::nullopt;
  return std::move(kept->anatomy);
}

bool Store::Brought(const std::string& id, std::uint64_t sequence, const v1::Anatomy& anatomy) {
  const std::string digest = Sha256(anatomy.SerializeAsString());
  return Read([&](Connection& database) {
    Rows row = database.Query(
        "SELECT anatomy_digest FROM steps WHERE session_id = ? AND sequence = ?", id, sequence);
    return row.Next() && row.Bytes(0) == digest;
  });
}

StepRun Store::ReadSurvivingSteps(const std::string& id, std::uint64_t sequence,
                                  std::size_t limit) {
  StepRun run = Read([&](Connection& database) {
    const std::uint64_t last = SelectRemains(database, id).last_sequence();
    StepRun read{{}, {}, sequence};
    Rows row = database.Query(
        "SELECT message, crc, sequence FROM steps WHERE session_id = ? AND sequence > ? "
        "ORDER BY sequence",
        id, sequence);
    bool has_row = row.Next();
    std::size_t bytes = 0;
    while (read.through < last && read.through - sequence < limit && bytes < kStepBytesReadAtOnce) {
      ++read.through;
      const bool found = has_row && std::cmp_equal(row.Integer(2), read.through);
      if (v1::Step step; found && Parse(row, step)) {
        read.steps.push_back(std::move(step));
        bytes += row.Bytes(0).size();
      } else {
        read.lost.push_back(read.through);
      }
      if (found) has_row = row.Next();
    }
    return read;
  });
  if (!run.lost.empty()) ReportDamage(DescribeDamage(id, StepName(run.lost.front())));
  return run;
}

std::vector<v1::Step> Store::ReadSteps(const std::string& id, std::uint64_t sequence,
                                       std::size_t limit) {
  StepRun run = ReadSurvivingSteps(id, sequence, limit);
  if (!run.lost.empty()) ThrowDamaged(id, StepName(run.lost.front()));
  return std::move(run.steps);
}

void Store::VisitSteps(const std::string& id, std::uint64_t after, std::uint64_t last,
                       const std::function<void(v1::Step)>& visit) {
  while (after < last) {
    std::vector<v1::Step> steps = ReadSteps(id, after, last - after);
    if (steps.empty()) ThrowDamaged(id, StepName(after + 1));
    after += steps.size();
    for (v1::Step& step : steps) visit(std::move(step));
  }
}

}  // namespace nexttouch::server
