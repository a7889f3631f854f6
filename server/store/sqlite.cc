#include "server/store/sqlite.h"

#include <sqlite3.h>

namespace nexttouch::server::sqlite {
namespace {

// Long enough to outlast a backup tool's brief hold on the database.
constexpr int kBusyTimeoutMs = 5'000;

void Check(int result, sqlite3* database) {
  if (result == SQLITE_OK) return;
  // SQLite says only "disk I/O error" when the log's index cannot grow.
  if (result == SQLITE_FULL || sqlite3_extended_errcode(database) == SQLITE_IOERR_SHMSIZE) {
    throw DiskFull();
  }
  const bool damaged = result == SQLITE_CORRUPT || result == SQLITE_NOTADB;
  throw Error(damaged ? Error::Kind::kDamaged : Error::Kind::kStoreFailed,
              sqlite3_errmsg(database));
}

void Check(int result, sqlite3_stmt* statement) { Check(result, sqlite3_db_handle(statement)); }

}  // namespace

void Rows::Reset::operator()(sqlite3_stmt* statement) const {
  sqlite3_reset(statement);
  sqlite3_clear_bindings(statement);
}

bool Rows::Next() {
  const int result = sqlite3_step(statement_.get());
  if (result != SQLITE_ROW && result != SQLITE_DONE) Check(result, statement_.get());
  return result == SQLITE_ROW;
}

std::int64_t Rows::Integer(int column) const {
  return sqlite3_column_int64(statement_.get(), column);
}

std::string_view Rows::Bytes(int column) const {
  const auto* bytes = static_cast<const char*>(sqlite3_column_blob(statement_.get(), column));
  return {bytes, static_cast<std::size_t>(sqlite3_column_bytes(statement_.get(), column))};
}

void Rows::Bind(int index, std::int64_t value) {
  Check(sqlite3_bind_int64(statement_.get(), index, value), statement_.get());
}

void Rows::Bind(int index, std::string_view text) {
  Check(sqlite3_bind_text64(statement_.get(), index, text.data(), text.size(), SQLITE_TRANSIENT,
                            SQLITE_UTF8),
        statement_.get());
}

void Rows::Bind(int index, Blob blob) {
  Check(sqlite3_bind_blob64(statement_.get(), index, blob.bytes.data(), blob.bytes.size(),
                            SQLITE_TRANSIENT),
        statement_.get());
}

void Connection::Release::operator()(sqlite3* database) const { sqlite3_close(database); }
void Connection::Release::operator()(sqlite3_stmt* statement) const { sqlite3_finalize(statement); }

Connection::Connection(const std::filesystem::path& file, Mode mode) {
  const int access =
      mode == Mode::kReadOnly ? SQLITE_OPEN_READONLY : SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE;
  sqlite3* database = nullptr;
  const int result =
      sqlite3_open_v2(file.c_str(), &database, access | SQLITE_OPEN_NOMUTEX, nullptr);
  database_.reset(database);
  Check(result, database);
  sqlite3_busy_timeout(database, kBusyTimeoutMs);
}

void Connection::RunScript(const std::string& sql) {
  Check(sqlite3_exec(database_.get(), sql.c_str(), nullptr, nullptr, nullptr), database_.get());
}

Folded Connection::Checkpoint(std::chrono::milliseconds patience) {
  sqlite3* database = database_.get();
  int frames = -1;
  int folded = -1;
  sqlite3_busy_timeout(database, static_cast<int>(patience.count()));
  const int result =
      sqlite3_wal_checkpoint_v2(database, "main", SQLITE_CHECKPOINT_TRUNCATE, &frames, &folded);
  sqlite3_busy_timeout(database, kBusyTimeoutMs);
  if (result == SQLITE_BUSY) {
    return frames >= 0 && folded == frames ? Folded::kWholly : Folded::kPartly;
  }
  Check(result, database);
  return Folded::kWhollyAndEmptied;
}

void Connection::KeepLogOnClose() {
  sqlite3_db_config(database_.get(), SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, nullptr);
}

sqlite3_stmt* Connection::Prepared(const std::string& sql) {
  auto& kept = statements_[sql];
  if (!kept) {
    sqlite3_stmt* statement = nullptr;
    Check(sqlite3_prepare_v2(database_.get(), sql.c_str(), -1, &statement, nullptr),
          database_.get());
    kept.reset(statement);
  }
  return kept.get();
}

int Connection::RowsChanged() const { return sqlite3_changes(database_.get()); }

Transaction::Transaction(Connection& connection) : connection_(connection) {
  connection_.Run("BEGIN");
}

Transaction::~Transaction() {
  // After some failures SQLite has rolled back by itself.
  sqlite3* database = connection_.database_.get();
  if (sqlite3_get_autocommit(database) == 0) {
    sqlite3_exec(database, "ROLLBACK", nullptr, nullptr, nullptr);
  }
}

void Transaction::Commit() { connection_.Run("COMMIT"); }

}  // namespace nexttouch::server::sqlite
