#pragma once

#include <filesystem>

#include "server/store/files.h"

namespace nexttouch::server {

inline constexpr const char* kDatabaseName = "sessions.db";

// Sole use of a data directory, which is created if it is missing. The kernel drops the claim when
// the process dies, so a crash leaves nothing to clear away.
class DataDirectory {
 public:
  // Throws std::runtime_error if the directory is unusable or in use.
  explicit DataDirectory(const std::filesystem::path& path);

  // Whether a server has it at this moment.
  static bool IsInUse(const std::filesystem::path& path);

  [[nodiscard]] std::filesystem::path DatabaseFile() const { return path_ / kDatabaseName; }

 private:
  std::filesystem::path path_;
  Descriptor descriptor_;
};

// Makes a directory for its owner alone, unless it exists. `path` is absolute. Throws
// std::system_error.
void EnsureDirectory(const std::filesystem::path& path);

}  // namespace nexttouch::server
