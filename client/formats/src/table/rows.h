#pragma once

#include <cstddef>
#include <deque>

#include "client/formats/src/draft.h"
#include "client/formats/src/table/cells.h"
#include "client/formats/src/table/layout.h"
#include "client/formats/src/table/records.h"

namespace nexttouch::formats {

// A table's last stage. Turns the rows of a known layout into touches.
class RowReader {
 public:
  explicit RowReader(const ReadOptions& options) : numbers_(options.decimal) {}

  // The rows from here on have this layout, whose units become the draft's. Throws ReadError.
  void Use(Layout layout, Draft& draft);

  // `ahead` holds the lines that have arrived behind `row`, which may settle how it is to be read.
  // Throws ReadError for a row that would change an earlier one.
  void Read(const Line& row, const std::deque<Line>& ahead, Draft& draft);

  [[nodiscard]] const Layout& layout() const { return layout_; }

 private:
  bool TakeUnits(const Cells& cells, Draft& draft);
  void LearnNumberStyle(const Line& row, const std::deque<Line>& ahead);
  void ReadAttributes(const Cells& cells, Reading& reading, Draft& draft) const;

  NumberStyle numbers_;
  Layout layout_;
  bool below_header_ = false;
  std::size_t lines_learned_ = 0;
};

}  // namespace nexttouch::formats
