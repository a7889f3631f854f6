#pragma once

// Touches that are still being written. Each call gives what has been gained since the last:
// touches, paces, failed lesions, withdrawals, skipped rows, tags, zones, declarations and notes,
// with the doubts and the cycle length as they now stand. Everything here throws ReadError.

#include <memory>
#include <string>
#include <string_view>

#include "nexttouch/formats/read.h"

namespace nexttouch::formats {

// A table that arrives in pieces, cut anywhere. Rows that come with no header are x, y, z, LAT and
// perhaps a label, or else "pace X Y Z MATCH" or "lesion X Y Z RADIUS" and perhaps a label.
class LiveTable {
 public:
  explicit LiveTable(const ReadOptions& options);
  ~LiveTable();

  // A row counts once its line has ended.
  Recording Feed(std::string_view bytes);
  // The input has ended, so a last line counts without its line end.
  Recording Finish();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// One such row on its own, as a person types it. Throws ReadError if it gives no touch, pace,
// lesion or declaration.
Recording ReadRow(std::string_view line, const ReadOptions& options);

// A whole table of such rows, of which those that name no beat share one.
Recording ReadBeat(std::string_view text, const ReadOptions& options);

// Whether the first line of `text` is a header that lacks nothing but x, y and z.
bool LacksOnlyPositions(std::string_view text, const ReadOptions& options);

// A table or a CARTO point list that another program adds to, rewrites or replaces.
class FollowedFile {
 public:
  struct News {
    bool replaced = false;  // The file starts over, so its touches may have been seen before.
    Recording gained;
  };

  FollowedFile(std::string path, const ReadOptions& options);
  ~FollowedFile();

  // Never waits. A line counts once it has ended, and a missing file is one still to come.
  News Poll();

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace nexttouch::formats
