#pragma once

#include <sys/types.h>

#include <atomic>
#include <chrono>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "server/store/files.h"
#include "server/store/notify.h"
#include "server/store/reserve.h"
#include "server/store/sqlite.h"

namespace nexttouch::server {

// What a write is for, which decides its fate on a full disk.
enum class Purpose : std::uint8_t {
  kRecord,
  kClearOut,  // Closing and deleting, which may take the disk's last room.
};

// The database's files, and the one connection that writes them. Thread-safe.
//
// Two rules keep a full disk from being a dead end. The database file has its room before a commit
// goes into the log, so the log can always be folded into it. And that file grows only while the
// Reserve is held, so the log can always be written.
class Database {
 public:
  using Change = std::function<void(sqlite::Connection&)>;

  // Creates or migrates the database as needed. One that is damaged, foreign or from a newer
  // release is left untouched, and std::runtime_error says so.
  Database(std::filesystem::path file, Notify notify);

  // Returns once `change` is on disk, in files that the next start will find. It may run twice,
  // having been rolled back. Throws Error.
  void Commit(const Change& change, Purpose purpose);
  // Moves the log into the database file and empties it. Returns false if a reader or the disk
  // prevents that. Commits wait meanwhile.
  bool EmptyLog(std::chrono::milliseconds patience);
  // Looks for lost files, and takes the reserve back when there is room.
  void Tend();
  // Throws std::runtime_error unless the database file alone now holds everything.
  void FoldForGood();

  // Throws Error from the moment that a file is found to be removed, replaced or cut.
  void RequireFiles() const;
  [[nodiscard]] bool has_lost_files() const { return lost_; }

 private:
  struct KnownFile {
    std::filesystem::path path;
    ino_t inode;
  };

  // All of these need mutex_.
  void Attempt(const Change& change, Purpose purpose);
  void MakeRoom(std::int64_t bytes, Purpose purpose);
  bool TryToEmptyLog(std::chrono::milliseconds patience);
  void CheckFiles();
  // Saves what can still be read through the open files. Returns a sentence on how that went.
  std::string Rescue(bool database_file_is_lost);

  const std::filesystem::path file_;
  const Notify notify_;

  std::mutex mutex_;
  Reserve reserve_;
  // Closing any descriptor of a file drops the process's locks on it, so this outlives connection_.
  Descriptor descriptor_;
  sqlite::Connection connection_;
  const std::int64_t page_bytes_;
  std::int64_t room_bytes_ = 0;   // The disk has this much room for the database file.
  std::int64_t least_bytes_ = 0;  // That file never shrinks.
  std::vector<KnownFile> known_files_;
  std::atomic<bool> lost_ = false;
};

}  // namespace nexttouch::server
