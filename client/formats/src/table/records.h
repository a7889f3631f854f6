#pragma once

#include <cstddef>
#include <deque>
#include <optional>
#include <string>
#include <string_view>

#include "client/formats/src/decoder.h"
#include "client/formats/src/table/layout.h"

namespace nexttouch::formats {

struct Line {
  std::size_t number = 0;
  std::string text;  // UTF-8.
};

// A table's first stage. Turns bytes, in pieces cut anywhere, into records: lines, or runs of lines
// where a quoted cell holds line breaks.
class RecordSplitter {
 public:
  explicit RecordSplitter(const std::string& encoding) : decoder_(encoding) {}

  // With `last`, an unfinished line counts too. Throws WrongKind for a line that no table has.
  void Feed(std::string_view bytes, bool last);

  // The next record that is complete. `layout` tells a stray quote from one that opens a cell, and
  // may be null.
  std::optional<Line> Next(const Layout* layout);

  // The lines that have arrived behind the latest record.
  [[nodiscard]] const std::deque<Line>& waiting() const { return lines_; }
  // Whether some bytes were not UTF-8, and were read as Windows-1252.
  [[nodiscard]] bool guessed_encoding() const { return guessed_encoding_; }

 private:
  void EndLine();

  Decoder decoder_;
  std::string unfinished_line_;
  std::deque<Line> lines_;
  std::size_t line_count_ = 0;
  bool after_carriage_return_ = false;
  bool guessed_encoding_ = false;
  bool ended_ = false;
};

}  // namespace nexttouch::formats
