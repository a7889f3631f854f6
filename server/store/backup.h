#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <set>
#include <string>

#include "server/store/sqlite.h"

namespace nexttouch::server {

struct BackupReport {
  std::filesystem::path file;
  std::int64_t sessions = 0;
  std::int64_t steps = 0;
  std::set<std::string> damaged_session_ids{};  // They are copied as they are.
  std::optional<std::string> loss{};  // Why the copy may lack requests that were answered.

  // For people, without a final line break.
  [[nodiscard]] std::string Summary() const;
};

// Makes `target_dir` a data directory that holds all that `data_dir` held when the call began,
// whether its server runs, has stopped or has crashed. The copy keeps its schema version, and is
// checked and flushed. A source whose log is damaged or gone is left as it is, so that the next
// start notices too. Throws std::runtime_error, and then leaves no copy.
BackupReport BackUp(const std::filesystem::path& data_dir, const std::filesystem::path& target_dir);

// A copy has this after its name until it is whole.
inline constexpr const char* kDraftSuffix = "-new";

// The same, from an open database to an absolute path.
BackupReport CopyDatabase(sqlite::Connection& source, const std::filesystem::path& file);

}  // namespace nexttouch::server
