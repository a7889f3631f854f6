#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <set>
#include <string>

namespace nexttouch::server {

// What SQLite does not tell of its write-ahead log. It reads a log up to the first bad frame and
// drops the rest in silence, as that is what a power cut leaves of an unfinished commit.
struct LogSurvey {
  std::set<std::uint32_t> pages;  // Those that the readable commits hold.
  // A sentence, if commits that were flushed are missing, which no power cut explains.
  std::optional<std::string> loss;
};

// Reads the log of a database that nobody is writing, by https://sqlite.org/walformat.html. It must
// come before any connection, as the first one rebuilds the log's index and makes a missing log.
LogSurvey SurveyLog(const std::filesystem::path& database_file);

// SQLite keeps it beside the database itself, should that be a link.
std::filesystem::path LogOf(const std::filesystem::path& database_file);

}  // namespace nexttouch::server
