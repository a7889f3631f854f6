#pragma once

// Just enough of SQLite, with ownership and exceptions. Every failure throws Error.

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <string_view>

#include "server/error.h"

struct sqlite3;
struct sqlite3_stmt;

namespace nexttouch::server::sqlite {

// The one failure that the store can sometimes mend by itself.
class DiskFull : public Error {
 public:
  DiskFull() : Error(Kind::kStoreFailed, "the disk is full") {}
};

// How much of the write-ahead log a checkpoint has moved into the database file.
enum class Folded : std::uint8_t {
  kPartly,  // A reader still needs the file as it was.
  kWholly,  // A reader still needs the log, but the file lacks nothing.
  kWhollyAndEmptied,
};

// Binds as a BLOB, where a plain string binds as TEXT.
struct Blob {
  std::string_view bytes;
};

// One run of a prepared statement. Strings that it returns last until the next row.
class Rows {
 public:
  // Moves to the next row, if there is one.
  bool Next();
  [[nodiscard]] std::int64_t Integer(int column) const;
  [[nodiscard]] std::string_view Bytes(int column) const;

 private:
  friend class Connection;
  struct Reset {
    void operator()(sqlite3_stmt* statement) const;
  };

  explicit Rows(sqlite3_stmt* statement) : statement_(statement) {}
  void Bind(int index, std::int64_t value);
  void Bind(int index, std::string_view text);
  void Bind(int index, Blob blob);

  std::unique_ptr<sqlite3_stmt, Reset> statement_;
};

// For one thread at a time.
class Connection {
 public:
  enum class Mode : std::uint8_t { kReadOnly, kReadWrite };

  Connection(const std::filesystem::path& file, Mode mode);

  // Runs any number of statements that take no values.
  void RunScript(const std::string& sql);

  // The statement is prepared once, and kept.
  template <class... Values>
  Rows Query(const std::string& sql, const Values&... values) {
    Rows rows(Prepared(sql));
    [[maybe_unused]] int index = 0;
    (rows.Bind(++index, values), ...);
    return rows;
  }

  // Returns the number of rows changed.
  template <class... Values>
  int Run(const std::string& sql, const Values&... values) {
    Query(sql, values...).Next();
    return RowsChanged();
  }

  // The first column of the first row.
  template <class... Values>
  std::int64_t QueryInteger(const std::string& sql, const Values&... values) {
    Rows rows = Query(sql, values...);
    rows.Next();
    return rows.Integer(0);
  }

  // Waits for readers no longer than `patience`.
  Folded Checkpoint(std::chrono::milliseconds patience);
  // Closing would otherwise fold the log into the database file, and remove it.
  void KeepLogOnClose();

 private:
  friend class Transaction;
  struct Release {
    void operator()(sqlite3* database) const;
    void operator()(sqlite3_stmt* statement) const;
  };

  sqlite3_stmt* Prepared(const std::string& sql);
  [[nodiscard]] int RowsChanged() const;

  std::unique_ptr<sqlite3, Release> database_;
  std::map<std::string, std::unique_ptr<sqlite3_stmt, Release>> statements_;
};

// Rolls back unless it was committed.
class Transaction {
 public:
  explicit Transaction(Connection& connection);
  ~Transaction();
  Transaction(const Transaction&) = delete;
  Transaction& operator=(const Transaction&) = delete;

  void Commit();

 private:
  Connection& connection_;
};

}  // namespace nexttouch::server::sqlite
