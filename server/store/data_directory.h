#pragma once

#include <filesystem>

namespace nexttouch::server {

// Sole use of a data directory, which is created if it is missing. The kernel drops the claim when
// the process dies, so a crash leaves nothing to clear away.
class DataDirectory {
 public:
  // Throws std::runtime_error if the directory is unusable or in use.
  explicit DataDirectory(const std::filesystem::path& path);
  ~DataDirectory();
  DataDirectory(const DataDirectory&) = delete;
  DataDirectory& operator=(const DataDirectory&) = delete;

  [[nodiscard]] std::filesystem::path DatabaseFile() const { return path_ / "sessions.db"; }

 private:
  std::filesystem::path path_;
  int descriptor_;
};

}  // namespace nexttouch::server
