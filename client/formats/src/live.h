#pragma once

// Touches that are still being written. Everything here throws ReadError.

#include <sys/stat.h>

#include <chrono>
#include <cstddef>
#include <cstdio>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "client/formats/src/table/table_parser.h"
#include "nexttouch/formats/read.h"

namespace nexttouch::formats {

// Hands out what a growing recording has gained since the last call.
class Cursor {
 public:
  Recording Advance(const Recording& recording);

 private:
  std::size_t touches_ = 0;
  std::size_t skipped_ = 0;
  std::size_t notes_ = 0;
};

// Whether a file that starts so is a table, and not some other format.
bool IsTable(std::string_view start);

// A table or a CARTO point list that another program adds to, rewrites or replaces.
class FollowedFile {
 public:
  struct News {
    bool replaced = false;  // The file starts over, so its touches may have been seen before.
    Recording gained;
  };

  FollowedFile(std::string path, const ReadOptions& options);

  // Never waits. A line counts once it has ended, and a missing file is one still to come.
  News Poll();

 private:
  News Idle();
  bool Changed();
  bool Reopen();
  std::string ReadWhole();
  News Take(std::string content);

  std::string path_;
  std::shared_ptr<std::FILE> file_;
  struct stat status_{};  // When the file was last read.
  std::string content_;
  std::size_t bytes_fed_ = 0;
  std::optional<std::chrono::steady_clock::time_point> remind_at_;  // Of a line that has not ended.
  TableParser table_;
  Cursor cursor_;
};

}  // namespace nexttouch::formats
