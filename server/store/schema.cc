#include "server/store/schema.h"

#include <array>
#include <string>

namespace nexttouch::server {
namespace {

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
)sql",
                                 R"sql(
-- Each session as it began, since later requests may change its options.
CREATE TABLE starts (
  session_id      TEXT PRIMARY KEY,
  message         BLOB NOT NULL,  -- Session
  crc             INTEGER NOT NULL,
  idempotency_key TEXT UNIQUE,
  request_digest  BLOB  -- SHA-256 of the CreateSessionRequest that had that key
) STRICT;
INSERT INTO starts (session_id, message, crc) SELECT id, message, crc FROM sessions;

-- The anatomies that the record keeps, each a run of its session's anatomy_parts. A session is
-- also listed as unfinished while it may have parts that belong to none.
CREATE TABLE anatomies (
  session_id TEXT NOT NULL,
  sequence   INTEGER NOT NULL,  -- Of the step that brought it, or 0
  first_part INTEGER NOT NULL,
  last_part  INTEGER NOT NULL,
  bytes      INTEGER NOT NULL,
  vertices   INTEGER NOT NULL,  -- At most
  PRIMARY KEY (session_id, sequence)
) STRICT;
INSERT INTO anatomies
  SELECT session_id, 0, 0, max(part), sum(length(message)), sum(length(message)) / 12
  FROM anatomy_parts WHERE session_id IN (SELECT id FROM sessions) GROUP BY session_id;

-- SHA-256 of the Anatomy that a step brought. It tells a resend even once that is thinned out.
ALTER TABLE steps ADD COLUMN anatomy_digest BLOB;
)sql",
                                 R"sql(
-- No table changes. Steps may now declare a changed reference or a moved frame, which an earlier
-- release would pass over, and so mix touches that do not belong together.
)sql",
                                 R"sql(
-- No table changes. Steps may now hold paces, failed lesions and beat numbers, which an earlier
-- release would pass over.
)sql"};
static_assert(std::ssize(kMigrations) == kSchemaVersion);

}  // namespace

void Migrate(sqlite::Connection& database) {
  std::int64_t version = database.QueryInteger("PRAGMA user_version");
  if (version == kSchemaVersion) return;
  sqlite::Transaction transaction(database);
  for (; version < kSchemaVersion; ++version) database.RunScript(kMigrations.at(version));
  database.RunScript("PRAGMA application_id = " + std::to_string(kApplicationId) +
                     "; PRAGMA user_version = " + std::to_string(kSchemaVersion));
  transaction.Commit();
}

}  // namespace nexttouch::server
