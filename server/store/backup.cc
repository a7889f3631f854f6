#include "server/store/backup.h"

#include <stdexcept>
#include <system_error>

#include "server/store/data_directory.h"
#include "server/store/files.h"
#include "server/store/inspection.h"
#include "server/store/log_survey.h"
#include "server/store/records.h"
#include "server/store/reserve.h"

namespace nexttouch::server {
namespace {

namespace fs = std::filesystem;
using sqlite::Connection;

BackupReport Check(const fs::path& file) {
  Connection copy(file, Connection::Mode::kReadOnly);
  RequireSound(copy);
  BackupReport report{file, copy.QueryInteger("SELECT count(*) FROM sessions"),
                      copy.QueryInteger("SELECT count(*) FROM steps")};
  sqlite::Rows row = copy.Query(
      "SELECT message, crc, id FROM sessions UNION ALL "
      "SELECT message, crc, session_id FROM steps UNION ALL "
      "SELECT message, crc, session_id FROM anatomy_parts");
  while (row.Next()) {
    if (!PassesChecksum(row)) report.damaged_session_ids.emplace(row.Bytes(2));
  }
  return report;
}

void RequireNoBackup(const fs::path& target_dir) {
  for (const char* suffix : {"", "-wal"}) {
    const fs::path earlier = WithSuffix(target_dir / kDatabaseName, suffix);
    if (exists(earlier)) throw std::runtime_error(earlier.string() + " exists already");
  }
}

BackupReport Copy(const fs::path& file, const DataDirectory& target) {
  Connection source(file, Connection::Mode::kReadOnly);
  return CopyDatabase(source, target.DatabaseFile());
}

// Even a connection that only reads would wipe the signs of the loss, so it gets files of its own.
BackupReport CopyWhatSurvives(const fs::path& file, const DataDirectory& target) {
  const fs::path stand_in = WithSuffix(target.DatabaseFile(), "-source");
  const auto discard = [&stand_in] {
    std::error_code ignored;
    for (const char* suffix : {"", "-wal", "-shm"})
      fs::remove(WithSuffix(stand_in, suffix), ignored);
  };
  discard();
  try {
    fs::copy_file(file, stand_in);
    if (exists(LogOf(file))) fs::copy_file(LogOf(file), LogOf(stand_in));
    BackupReport report = Copy(stand_in, target);
    report.loss = SurveyLog(file).loss;
    discard();
    return report;
  } catch (...) {
    discard();
    throw;
  }
}

// Reading needs the log's index, which is a file. A running server has one already.
bool LacksRoomToRead(const fs::path& file) {
  try {
    Connection(file, Connection::Mode::kReadOnly).QueryInteger("PRAGMA schema_version");
    return false;
  } catch (const sqlite::DiskFull&) {
    return true;
  }
}

}  // namespace

std::string BackupReport::Summary() const {
  std::string text = "Backed up to " + file.string() + " (sessions: " + std::to_string(sessions) +
                     ", steps: " + std::to_string(steps) + ")";
  for (const std::string& id : damaged_session_ids) {
    text += "\nSession " + id + " is damaged, and was copied as it is";
  }
  return text;
}

BackupReport CopyDatabase(Connection& source, const fs::path& file) {
  const fs::path draft = WithSuffix(file, kDraftSuffix);
  const auto discard_draft = [&draft] {
    std::error_code ignored;
    for (const char* suffix : {"", "-journal"}) fs::remove(WithSuffix(draft, suffix), ignored);
  };
  discard_draft();
  try {
    source.Run("VACUUM INTO ?", draft.string());
    fs::permissions(draft, fs::perms::owner_read | fs::perms::owner_write);
    BackupReport report = Check(draft);
    Publish(draft, file);
    report.file = file;
    return report;
  } catch (...) {
    discard_draft();
    throw;
  }
}

BackupReport BackUp(const fs::path& data_dir, const fs::path& target_dir) {
  const fs::path file = absolute(data_dir) / kDatabaseName;
  try {
    if (!exists(file)) throw std::runtime_error("it does not exist");
    RequireContent(file);
    RequireNoBackup(target_dir);
    // A log that is being written may look damaged.
    if (SurveyLog(file).loss && !DataDirectory::IsInUse(data_dir)) {
      const DataDirectory claim(data_dir);
      return CopyWhatSurvives(file, DataDirectory(target_dir));
    }
    if (!LacksRoomToRead(file)) return Copy(file, DataDirectory(target_dir));
    const DataDirectory claim(data_dir);
    Reserve reserve(file);
    reserve.GiveUp();
    return Copy(file, DataDirectory(target_dir));
  } catch (const std::runtime_error& error) {
    throw std::runtime_error("cannot back up " + file.string() + " to " + target_dir.string() +
                             ": " + error.what());
  }
}

}  // namespace nexttouch::server
