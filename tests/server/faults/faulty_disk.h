#pragma once

#include <cstdint>
#include <filesystem>
#include <limits>
#include <memory>

namespace nexttouch::faults {

inline constexpr std::int64_t kNever = std::numeric_limits<std::int64_t>::max();

// What goes wrong, by the count of operations: writes, flushes, truncations and removals.
struct Schedule {
  std::int64_t fail_at = kNever;
  std::int64_t failures = 1;      // How many in a row.
  bool as_full_disk = false;      // Or else as an I/O error.
  std::int64_t halt_at = kNever;  // From this one on, nothing reaches the disk.
  int checkpoint_pages = 1'000;   // Fewer than SQLite's own 1,000 let a short run meet checkpoints.
};

// A disk beneath every SQLite connection of this process, as its default VFS. It passes operations
// on to real files, and keeps count of what has been flushed. There can be one at a time.
//
// It is as harsh as SQLite allows a disk to be. Until a file is flushed, each sector written to it
// may be kept, dropped or filled with noise, in any order. Until a directory is flushed, its new
// and removed names may be undone. What a failed flush was to save may be lost for good. But a
// flush that succeeds is honoured, and a write harms no byte outside its range.
class FaultyDisk {
 public:
  // `synchronous_off` overrules the store's own setting, to show that the trials can fail.
  FaultyDisk(std::filesystem::path directory, std::uint64_t seed, bool synchronous_off);
  ~FaultyDisk();
  FaultyDisk(const FaultyDisk&) = delete;
  FaultyDisk& operator=(const FaultyDisk&) = delete;

  // Counts from 0 again. After a halt this is a killed process's restart: what was not flushed is
  // still there to read, and still not safe.
  void Start(const Schedule& schedule);
  // Replaces the files with what a power cut might leave. No connection may be open.
  void CutPower();

  [[nodiscard]] std::int64_t operations() const;
  [[nodiscard]] bool halted() const;

 private:
  class Vfs;
  std::unique_ptr<Vfs> vfs_;
};

}  // namespace nexttouch::faults
