#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <set>

namespace nexttouch::server {

// What SQLite does not tell of its write-ahead log. It reads a log up to the first bad frame and
// drops the rest in silence, as that is what a power cut leaves of an unfinished commit.
struct LogSurvey {
  std::set<std::uint32_t> pages;  // Those that the readable commits hold.
  // Whether a commit that was flushed lies past a bad frame, which no power cut explains.
  bool damaged = false;
};

// Reads a log that nobody is writing, by https://sqlite.org/fileformat2.html#walformat.
LogSurvey SurveyLog(const std::filesystem::path& log, std::size_t page_bytes);

}  // namespace nexttouch::server
