#include "server/store/database.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <ctime>
#include <stdexcept>
#include <system_error>
#include <utility>

#include "server/error.h"
#include "server/store/backup.h"
#include "server/store/data_directory.h"
#include "server/store/inspection.h"
#include "server/store/schema.h"

namespace nexttouch::server {
namespace {

namespace fs = std::filesystem;
using sqlite::Connection;
using sqlite::DiskFull;
using sqlite::Folded;
using std::chrono::milliseconds;

constexpr milliseconds kPatienceWhenFull{100};
constexpr milliseconds kPatienceAtStop{3'000};
constexpr const char* kRescueSuffix = "-rescued-";  // Then the time, in seconds since 1970.

struct FileStatus {
  ino_t inode = 0;  // 0 for a file that is missing.
  std::int64_t bytes = 0;
};

// Nothing if the system cannot tell.
std::optional<FileStatus> Status(const fs::path& file) {
  if (struct stat status{}; stat(file.c_str(), &status) == 0) {
    return FileStatus{status.st_ino, status.st_size};
  }
  return errno == ENOENT || errno == ENOTDIR ? std::optional(FileStatus{}) : std::nullopt;
}

// A log that is left belongs to a lost database file, and would ruin any that took its place.
void RemoveLog(const fs::path& file) {
  for (const char* suffix : {"-shm", "-wal"}) fs::remove(WithSuffix(file, suffix));
  Flush(file.parent_path());
}

// The file gets its name only once it is whole, so an empty one can only be damage.
void Create(const fs::path& file) {
  const fs::path draft = WithSuffix(file, kDraftSuffix);
  fs::remove(draft);
  {
    Connection database(draft, Connection::Mode::kReadWrite);
    database.RunScript("PRAGMA journal_mode = MEMORY");
    Migrate(database);
  }
  fs::remove(WithSuffix(file, "-shm"));
  Publish(draft, file);
}

// Puts the latest rescued copy in the place of a database file that is missing.
void TakeUpRescue(const fs::path& file, const Notify& notify) {
  const std::string prefix = WithSuffix(file.filename(), kRescueSuffix);
  fs::path latest;
  for (const fs::path& path : fs::directory_iterator(file.parent_path())) {
    const std::string name = path.filename();
    if (name.starts_with(prefix) && !name.ends_with(kDraftSuffix)) latest = std::max(latest, path);
  }
  if (latest.empty()) return;
  if (exists(file)) {
    notify(latest.string() + " holds the sessions of a database that was lost while in use");
    return;
  }
  RemoveLog(file);
  Publish(latest, file);
  notify(file.string() + " was missing, and the rescued copy has taken its place");
}

void RequireUsable(const fs::path& file, const Notify& notify) {
  try {
    Inspect(file, notify);
  } catch (const DiskFull&) {
    throw;
  } catch (const std::runtime_error& error) {
    const auto* ours = dynamic_cast<const Error*>(&error);
    const bool damaged = ours != nullptr && ours->kind() == Error::Kind::kDamaged;
    throw std::runtime_error("the database " + file.string() +
                             (damaged ? " is damaged" : " cannot be used") +
                             ", and was left untouched: " + error.what());
  }
}

Connection TryToOpen(const fs::path& file, const Notify& notify) {
  if (!exists(file) && SizeOf(WithSuffix(file, "-wal")) == 0) Create(file);
  RequireUsable(file, notify);
  Connection database(file, Connection::Mode::kReadWrite);
  database.RunScript(
      "PRAGMA synchronous = FULL; PRAGMA journal_mode = WAL; PRAGMA secure_delete = ON;"
      "PRAGMA journal_size_limit = 8388608");
  Migrate(database);
  return database;
}

Connection Open(const fs::path& file, Reserve& reserve, const Notify& notify) {
  TakeUpRescue(file, notify);
  try {
    try {
      return TryToOpen(file, notify);
    } catch (const DiskFull&) {
      reserve.GiveUp();
      return TryToOpen(file, notify);
    }
  } catch (const DiskFull&) {
    throw std::runtime_error("cannot open the database " + file.string() +
                             ": the disk is full; free 2 MiB on it, and start again");
  } catch (const Error& error) {
    throw std::runtime_error("cannot write the database " + file.string() + ": " + error.what());
  }
}

}  // namespace

Database::Database(fs::path file, Notify notify)
    : file_(std::move(file)),
      notify_(std::move(notify)),
      reserve_(file_),
      connection_(Open(file_, reserve_, notify_)),
      page_bytes_(connection_.QueryInteger("PRAGMA page_size")) {
  descriptor_ = OpenFile(file_, O_RDWR);
  room_bytes_ = least_bytes_ = static_cast<std::int64_t>(SizeOf(file_));
  // SQLite keeps its other files beside the database itself, should that be a link.
  for (const fs::path& path :
       {file_, WithSuffix(canonical(file_), "-wal"), WithSuffix(canonical(file_), "-shm")}) {
    known_files_.push_back({path, Status(path).value_or(FileStatus{}).inode});
  }
  reserve_.Take();
}

void Database::Commit(const Change& change, Purpose purpose) {
  const std::lock_guard lock(mutex_);
  RequireFiles();
  try {
    Attempt(change, purpose);
  } catch (const DiskFull&) {
    TryToEmptyLog(kPatienceWhenFull);
    reserve_.GiveUp();
    Attempt(change, purpose);
  }
  // Writing to a file that has been removed succeeds.
  CheckFiles();
  RequireFiles();
}

void Database::Attempt(const Change& change, Purpose purpose) {
  sqlite::Transaction transaction(connection_);
  change(connection_);
  const std::int64_t bytes = page_bytes_ * connection_.QueryInteger("PRAGMA page_count");
  if (bytes > room_bytes_) MakeRoom(bytes, purpose);
  transaction.Commit();
  room_bytes_ = bytes;
}

void Database::MakeRoom(std::int64_t bytes, Purpose purpose) {
  if (purpose == Purpose::kRecord && !reserve_.Take()) throw DiskFull();
  // A file system that cannot set room aside goes without.
  if (descriptor_ &&
      fallocate(descriptor_.number(), FALLOC_FL_KEEP_SIZE, room_bytes_, bytes - room_bytes_) != 0 &&
      MeansDiskFull(errno)) {
    throw DiskFull();
  }
}

bool Database::EmptyLog(milliseconds patience) {
  const std::lock_guard lock(mutex_);
  return TryToEmptyLog(patience);
}

bool Database::TryToEmptyLog(milliseconds patience) {
  CheckFiles();
  try {
    return !lost_ && connection_.Checkpoint(patience) == Folded::kWhollyAndEmptied;
  } catch (const Error&) {
    return false;  // The log still holds it all.
  }
}

void Database::Tend() {
  const std::lock_guard lock(mutex_);
  CheckFiles();
  if (lost_ || !reserve_.given_up()) return;
  std::error_code error;
  const fs::space_info space = fs::space(file_, error);
  if (error || space.available + SizeOf(WithSuffix(file_, "-wal")) < Reserve::kBytes) return;
  if (space.available < Reserve::kBytes) TryToEmptyLog({});
  reserve_.Take();
}

void Database::FoldForGood() {
  const std::lock_guard lock(mutex_);
  CheckFiles();
  RequireFiles();
  std::string obstacle = "another program is reading it";
  try {
    if (connection_.Checkpoint(kPatienceAtStop) != Folded::kPartly) return;
  } catch (const Error& error) {
    obstacle = error.what();
  }
  throw std::runtime_error(file_.string() + " could not be brought up to date (" + obstacle +
                           "). Nothing is lost while " + file_.filename().string() +
                           "-wal stays beside it. Do not copy it alone: use --backup");
}

void Database::RequireFiles() const {
  if (!lost_) return;
  throw Error(Error::Kind::kStoreFailed,
              "the database's files were removed or changed while in use; restart the server");
}

void Database::CheckFiles() {
  if (lost_) return;
  for (const auto& [path, inode] : known_files_) {
    const std::optional<FileStatus> status = Status(path);
    if (!status) continue;
    const bool is_database = path == file_;
    if (status->inode == inode && (!is_database || status->bytes >= least_bytes_)) {
      if (is_database) least_bytes_ = status->bytes;
      continue;
    }
    lost_ = true;
    notify_(path.string() + " has been removed, replaced or cut, so nothing more is accepted " +
            "until the server is restarted. " + Rescue(is_database));
    return;
  }
}

std::string Database::Rescue(bool database_file_is_lost) {
  try {
    if (!database_file_is_lost && connection_.Checkpoint(kPatienceAtStop) != Folded::kPartly) {
      return "Every session is in " + file_.string();
    }
    connection_.KeepLogOnClose();
    EnsureDirectory(file_.parent_path());
    const fs::path copy = WithSuffix(file_, kRescueSuffix + std::to_string(std::time(nullptr)));
    CopyDatabase(connection_, copy);
    if (database_file_is_lost) RemoveLog(file_);
    return "Every session is saved in " + copy.string();
  } catch (const std::runtime_error& error) {
    connection_.KeepLogOnClose();
    return std::string("The sessions could not be saved: ") + error.what();
  }
}

}  // namespace nexttouch::server
