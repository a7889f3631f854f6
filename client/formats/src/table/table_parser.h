#pragma once

#include <cstddef>
#include <deque>
#include <optional>
#include <string>
#include <string_view>

#include "client/formats/src/decoder.h"
#include "client/formats/src/table/cells.h"
#include "client/formats/src/table/layout.h"
#include "client/formats/src/units.h"
#include "nexttouch/formats/read.h"

namespace nexttouch::formats {

// Reads a table of touches as it arrives, in pieces cut anywhere. A row counts once its line has
// ended. A bad row is skipped; a table whose columns cannot be told throws ReadError.
class TableParser {
 public:
  // With `header_optional`, rows that come with no header are x, y, z, LAT and perhaps a label.
  explicit TableParser(ReadOptions options, bool header_optional = false);

  // For a file that takes this one's place, and keeps its columns unless it has a header.
  [[nodiscard]] TableParser Successor() const;

  void Feed(std::string_view bytes) { Take(bytes, /*last=*/false); }
  // The input has ended, so a last line counts without its line end.
  void Finish(std::string_view bytes = "") { Take(bytes, /*last=*/true); }

  // All so far. Its touches, skipped points and notes only grow.
  [[nodiscard]] const Recording& recording() const { return recording_; }

 private:
  struct Line {
    std::size_t number = 0;
    std::string text;
  };

  void Take(std::string_view bytes, bool last);
  void SplitLines(std::string_view text);
  void EndLine();
  std::optional<Line> NextRecord(bool last);
  void ReadRecord(const Line& line);
  void ReadWithoutHeader(const Line& line);
  void ReadTitle(const Line& line);
  bool ReadHeader(const Line& line);
  bool ReadUnitsRow(const Cells& cells, Layout layout);
  void ReadRow(const Line& line, const Layout& layout);
  void LearnNumberStyle(const Line& line, const Layout& layout);
  void Adopt(const Layout& layout);
  void Note(const std::string& note);

  ReadOptions options_;
  bool header_optional_;
  Decoder decoder_;
  NumberStyle numbers_;
  Layout expected_;         // For rows that come with no header.
  bool continues_ = false;  // `expected_` is the layout of the file before.

  std::string unfinished_line_;
  bool after_carriage_return_ = false;
  std::size_t line_count_ = 0;
  std::size_t lines_learned_ = 0;
  std::deque<Line> lines_;

  std::optional<Layout> layout_;
  Scale length_;
  Scale time_;
  bool below_header_ = false;
  std::string complaint_;       // Why no line so far is a header.
  bool rows_unplaced_ = false;  // Numbers have come before any header.
  std::string title_unit_;      // A unit of length other than mm, named above the header.

  Recording recording_;
};

}  // namespace nexttouch::formats
