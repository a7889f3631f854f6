#include "tests/server/faults/faulty_disk.h"

#include <sqlite3.h>

#include <fstream>
#include <map>
#include <mutex>
#include <sstream>
#include <string>
#include <string_view>
#include <utility>

#include "tests/server/faults/platter.h"

namespace nexttouch::faults {
namespace {

namespace fs = std::filesystem;

std::string ReadFile(const fs::path& file) {
  std::ostringstream bytes;
  bytes << std::ifstream(file, std::ios::binary).rdbuf();
  return std::move(bytes).str();
}

}  // namespace

class FaultyDisk::Vfs {
 public:
  Vfs(fs::path directory, std::uint64_t seed, bool synchronous_off)
      : directory_(std::move(directory)), random_(seed), synchronous_off_(synchronous_off) {
    self_ = this;
    shim_.zName = "faulty";
    shim_.xOpen = Open;
    shim_.xDelete = Remove;
    sqlite3_vfs_register(&shim_, /*makeDflt=*/1);
    sqlite3_auto_extension(reinterpret_cast<void (*)()>(Configure));
  }

  ~Vfs() {
    sqlite3_reset_auto_extension();
    sqlite3_vfs_unregister(&shim_);
    sqlite3_vfs_register(real_, /*makeDflt=*/1);
  }

  Vfs(const Vfs&) = delete;
  Vfs& operator=(const Vfs&) = delete;

  void Start(const Schedule& schedule) {
    const std::lock_guard lock(mutex_);
    schedule_ = schedule;
    operations_ = 0;
  }

  void CutPower() {
    const std::lock_guard lock(mutex_);
    // The store makes the database under another name, and flushes and renames it by itself.
    if (const fs::path file = directory_ / "sessions.db"; exists(file)) Find(file);
    Names left = flushed_names_;
    std::erase_if(left, [&](const auto& old) { return !names_.contains(old.first) && Toss(); });
    for (const auto& [name, platter] : names_) {
      if (Toss()) left[name] = platter;
    }
    fs::remove_all(directory_);
    fs::create_directory(directory_);
    for (const auto& [name, platter] : left) {
      std::ofstream(name, std::ios::binary) << std::move(*platter).AfterPowerCut(random_);
    }
    names_ = flushed_names_ = {};
    for (const fs::path& file : fs::directory_iterator(directory_)) Find(file);
  }

  std::int64_t operations() const {
    const std::lock_guard lock(mutex_);
    return operations_;
  }

  bool halted() const {
    const std::lock_guard lock(mutex_);
    return operations_ > schedule_.halt_at;
  }

 private:
  using Names = std::map<std::string, std::shared_ptr<Platter>>;

  struct OpenFile {
    const sqlite3_io_methods* real = nullptr;
    sqlite3_io_methods shim{};
    std::shared_ptr<Platter> platter{};
    bool flushes_directory = false;  // SQLite does that at a journal's or a log's first flush.
  };

  bool Toss() { return random_() % 2 == 0; }

  // A file that this has not seen being made is taken to be safe as it is.
  std::shared_ptr<Platter> Find(const std::string& name) {
    if (names_.contains(name)) return names_.at(name);
    if (!fs::exists(name)) return names_[name] = std::make_shared<Platter>();
    return names_[name] = flushed_names_[name] = std::make_shared<Platter>(ReadFile(name));
  }

  // Counts an operation, and returns its result.
  int Fate(int io_error) {
    const std::int64_t number = operations_++;
    if (number >= schedule_.halt_at) return SQLITE_IOERR;
    if (number < schedule_.fail_at || number - schedule_.fail_at >= schedule_.failures) {
      return SQLITE_OK;
    }
    return schedule_.as_full_disk ? SQLITE_FULL : io_error;
  }

  static int Configure(sqlite3* database, char**, const sqlite3_api_routines*) {
    // SQLite sets its own figure after this function has run.
    const auto set_checkpoints = [](void* connection) {
      sqlite3_wal_autocheckpoint(static_cast<sqlite3*>(connection),
                                 self_->schedule_.checkpoint_pages);
      return 0;
    };
    sqlite3_commit_hook(database, set_checkpoints, database);
    if (!self_->synchronous_off_) return SQLITE_OK;
    sqlite3_exec(database, "PRAGMA synchronous = OFF", nullptr, nullptr, nullptr);
    const auto keep_it_off = [](void*, int action, const char* name, auto...) {
      const bool resets = action == SQLITE_PRAGMA && std::string_view(name) == "synchronous";
      return resets ? SQLITE_IGNORE : SQLITE_OK;
    };
    return sqlite3_set_authorizer(database, keep_it_off, nullptr);
  }

  // The real VFS opens the file, and then three of the file's methods are swapped.
  static int Open(sqlite3_vfs*, const char* name, sqlite3_file* file, int flags, int* out_flags) {
    const std::lock_guard lock(self_->mutex_);
    const bool watched = name != nullptr && (fs::exists(name) || (flags & SQLITE_OPEN_CREATE) != 0);
    std::shared_ptr<Platter> platter = watched ? self_->Find(name) : nullptr;
    const int result = self_->real_->xOpen(self_->real_, name, file, flags, out_flags);
    if (result != SQLITE_OK || !watched) return result;
    OpenFile& open = self_->open_files_[file] = {
        file->pMethods, *file->pMethods, std::move(platter), (flags & SQLITE_OPEN_MAIN_DB) == 0};
    open.shim.xWrite = Write;
    open.shim.xTruncate = Truncate;
    open.shim.xSync = Flush;
    file->pMethods = &open.shim;
    return SQLITE_OK;
  }

  static int Remove(sqlite3_vfs*, const char* name, int flush_directory) {
    const std::lock_guard lock(self_->mutex_);
    if (!fs::exists(name)) return SQLITE_IOERR_DELETE_NOENT;
    if (const int fate = self_->Fate(SQLITE_IOERR_DELETE); fate != SQLITE_OK) return fate;
    self_->Find(name);
    self_->names_.erase(name);
    if (flush_directory != 0) self_->flushed_names_ = self_->names_;
    return self_->real_->xDelete(self_->real_, name, 0);
  }

  static int Write(sqlite3_file* file, const void* bytes, int size, sqlite3_int64 offset) {
    const std::lock_guard lock(self_->mutex_);
    const OpenFile& open = self_->open_files_.at(file);
    const int fate = self_->Fate(SQLITE_IOERR_WRITE);
    if (fate == SQLITE_IOERR) return fate;
    if (fate != SQLITE_OK) size = size / 1024 * 512;  // A failed write may have got half way.
    open.platter->Write(offset, {static_cast<const char*>(bytes), static_cast<std::size_t>(size)});
    const int result = size == 0 ? SQLITE_OK : open.real->xWrite(file, bytes, size, offset);
    return fate == SQLITE_OK ? result : fate;
  }

  static int Truncate(sqlite3_file* file, sqlite3_int64 size) {
    const std::lock_guard lock(self_->mutex_);
    const OpenFile& open = self_->open_files_.at(file);
    if (const int fate = self_->Fate(SQLITE_IOERR_TRUNCATE); fate != SQLITE_OK) return fate;
    open.platter->Truncate(size);
    return open.real->xTruncate(file, size);
  }

  static int Flush(sqlite3_file* file, int /*flags*/) {
    const std::lock_guard lock(self_->mutex_);
    OpenFile& open = self_->open_files_.at(file);
    const int fate = self_->Fate(SQLITE_IOERR_FSYNC);
    if (fate == SQLITE_OK) {
      open.platter->Flush();
      if (std::exchange(open.flushes_directory, false)) self_->flushed_names_ = self_->names_;
    } else if (fate != SQLITE_IOERR) {
      open.platter->FailToFlush(self_->random_);
    }
    return fate;
  }

  static inline Vfs* self_ = nullptr;  // SQLite's callbacks carry no pointer for it.

  const fs::path directory_;
  sqlite3_vfs* const real_ = sqlite3_vfs_find(nullptr);
  sqlite3_vfs shim_ = *real_;

  mutable std::mutex mutex_;
  Random random_;
  const bool synchronous_off_;
  Schedule schedule_;
  std::int64_t operations_ = 0;
  Names names_;
  Names flushed_names_;
  std::map<sqlite3_file*, OpenFile> open_files_;
};

FaultyDisk::FaultyDisk(fs::path directory, std::uint64_t seed, bool synchronous_off)
    : vfs_(std::make_unique<Vfs>(std::move(directory), seed, synchronous_off)) {}
FaultyDisk::~FaultyDisk() = default;

void FaultyDisk::Start(const Schedule& schedule) { vfs_->Start(schedule); }
void FaultyDisk::CutPower() { vfs_->CutPower(); }
std::int64_t FaultyDisk::operations() const { return vfs_->operations(); }
bool FaultyDisk::halted() const { return vfs_->halted(); }

}  // namespace nexttouch::faults
