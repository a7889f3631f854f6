#include "server/store/schema.h"

#include <array>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <system_error>

#include "server/error.h"

namespace nexttouch::server {
namespace {

using sqlite::Connection;

constexpr std::int64_t kApplicationId = 0x4E585443;  // "NXTC"

// Entry N takes a database from schema version N to N + 1. Append; never edit a released entry.
//
// Each `message` is a serialized message of nexttouch.v1, with its CRC-32 beside it, because
// SQLite checks its own structure but not the values that it holds.
constexpr std::array kMigrations{R"sql(
CREATE TABLE sessions (
  number  INTEGER PRIMARY KEY AUTOINCREMENT,
  id      TEXT NOT NULL UNIQUE,
  message BLOB NOT NULL,  -- Session
  crc     INTEGER NOT NULL
) STRICT;
CREATE TABLE steps (
  session_id TEXT NOT NULL,
  sequence   INTEGER NOT NULL,
  message    BLOB NOT NULL,  -- Step
  crc        INTEGER NOT NULL,
  PRIMARY KEY (session_id, sequence)
) STRICT;
CREATE TABLE anatomy_parts (
  session_id TEXT NOT NULL,
  part       INTEGER NOT NULL,
  message    BLOB NOT NULL,  -- Anatomy, once the parts are joined in order
  crc        INTEGER NOT NULL,
  PRIMARY KEY (session_id, part)
) STRICT;
-- Sessions whose creation or deletion has begun and not ended.
CREATE TABLE unfinished (session_id TEXT PRIMARY KEY) STRICT;
-- Scratch space, to learn whether writing works again.
CREATE TABLE probe (filler BLOB NOT NULL) STRICT;
)sql"};
constexpr std::int64_t kSchemaVersion = std::ssize(kMigrations);

bool HasContent(const std::filesystem::path& file) {
  std::error_code error;
  return std::filesystem::file_size(file, error) > 0 && !error;
}

// Returns the schema version, and writes nothing.
std::int64_t Inspect(const std::filesystem::path& file) {
  const bool has_log = HasContent(file.string() + "-wal");
  if (!HasContent(file)) {
    if (has_log) throw Error(Error::Kind::kDamaged, "only its write-ahead log is left");
    return 0;
  }
  // On closing, a writable connection would fold a log into the database, and a read-only one
  // would leave an empty log behind.
  Connection database(file, has_log ? Connection::Mode::kReadOnly : Connection::Mode::kReadWrite);
  const std::int64_t version = database.QueryInteger("PRAGMA user_version");
  const bool blank = version == 0 && database.QueryInteger("PRAGMA schema_version") == 0;
  if (!blank && (version < 1 || database.QueryInteger("PRAGMA application_id") != kApplicationId)) {
    throw std::runtime_error("it was not written by nexttouch");
  }
  if (version > kSchemaVersion) {
    throw std::runtime_error("it is from a newer release (schema version " +
                             std::to_string(version) + "; this server reads up to " +
                             std::to_string(kSchemaVersion) + ")");
  }
  sqlite::Rows check = database.Query("PRAGMA integrity_check(1)");
  if (check.Next() && check.Bytes(0) != "ok") {
    throw Error(Error::Kind::kDamaged, std::string(check.Bytes(0)));
  }
  return version;
}

std::int64_t RequireUsable(const std::filesystem::path& file) {
  try {
    return Inspect(file);
  } catch (const std::runtime_error& error) {
    const auto* ours = dynamic_cast<const Error*>(&error);
    const bool damaged = ours != nullptr && ours->kind() == Error::Kind::kDamaged;
    throw std::runtime_error("the database " + file.string() +
                             (damaged ? " is damaged" : " cannot be used") +
                             ", and was left untouched: " + error.what());
  }
}

void Migrate(Connection& database, std::int64_t version) {
  if (version == kSchemaVersion) return;
  sqlite::Transaction transaction(database);
  for (; version < kSchemaVersion; ++version) database.RunScript(kMigrations.at(version));
  database.RunScript("PRAGMA application_id = " + std::to_string(kApplicationId) +
                     "; PRAGMA user_version = " + std::to_string(kSchemaVersion));
  transaction.Commit();
}

}  // namespace

Connection OpenDatabase(const std::filesystem::path& file) {
  const std::int64_t version = RequireUsable(file);
  try {
    Connection database(file, Connection::Mode::kReadWrite);
    database.RunScript(
        "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA secure_delete = ON;"
        "PRAGMA journal_size_limit = 8388608");
    Migrate(database, version);
    return database;
  } catch (const Error& error) {
    throw std::runtime_error("cannot write the database " + file.string() + ": " + error.what());
  }
}

}  // namespace nexttouch::server
