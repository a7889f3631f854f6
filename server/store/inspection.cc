#include "server/store/inspection.h"

#include <cstdint>
#include <stdexcept>
#include <string>

#include "server/error.h"
#include "server/store/files.h"
#include "server/store/log_survey.h"
#include "server/store/schema.h"

namespace nexttouch::server {
namespace {

using sqlite::Connection;

// SQLite keeps its locks here, and never writes the page that holds this byte.
constexpr std::uintmax_t kLockByte = 1 << 30;

// SQLite reads what is past the end of the file as zeros, and its own check may pass them. After a
// crash the file is rightly short, but then the log has the pages.
void RequireEveryPage(std::uintmax_t file_bytes, std::uintmax_t page_bytes, std::uintmax_t pages,
                      const LogSurvey& log) {
  for (std::uintmax_t page = file_bytes / page_bytes + 1; page <= pages; ++page) {
    if (log.pages.contains(page) || page == kLockByte / page_bytes + 1) continue;
    throw Error(Error::Kind::kDamaged, "it has been cut short, to " + std::to_string(file_bytes) +
                                           " bytes of " + std::to_string(pages * page_bytes));
  }
}

}  // namespace

void RequireContent(const std::filesystem::path& file) {
  if (SizeOf(file) > 0) return;
  if (SizeOf(WithSuffix(file, "-wal")) > 0) {
    throw Error(Error::Kind::kDamaged, "only its write-ahead log is left");
  }
  throw Error(Error::Kind::kDamaged, "it is empty; restore a backup, or remove it to start afresh");
}

void RequireSound(Connection& database) {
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
}

void Inspect(const std::filesystem::path& file, const Notify& notify) {
  RequireContent(file);
  const LogSurvey survey = SurveyLog(file);
  if (survey.loss) notify(*survey.loss);  // At once, as a connection wipes the signs.

  // On closing, a writable connection would fold a log into the database, and a read-only one
  // would leave an empty log behind.
  Connection database(
      file, SizeOf(LogOf(file)) > 0 ? Connection::Mode::kReadOnly : Connection::Mode::kReadWrite);
  RequireSound(database);
  const std::int64_t pages = database.QueryInteger("PRAGMA page_count");
  if (pages == 0) throw Error(Error::Kind::kDamaged, "it has been cut short, within its header");
  const std::int64_t page_bytes = database.QueryInteger("PRAGMA page_size");
  RequireEveryPage(SizeOf(file), page_bytes, pages, survey);
}

}  // namespace nexttouch::server
