#pragma once

#include <cstddef>
#include <deque>
#include <string>

#include "client/formats/src/draft.h"
#include "client/formats/src/table/cells.h"
#include "client/formats/src/table/declarations.h"
#include "client/formats/src/table/layout.h"
#include "client/formats/src/table/records.h"

namespace nexttouch::formats {

// A table's last stage. Turns the rows of a known layout into touches, paces and lesions.
class RowReader {
 public:
  explicit RowReader(const ReadOptions& options) : numbers_(options.decimal) {}

  // The rows from here on have this layout, whose units become the draft's. Throws ReadError.
  void Use(Layout layout, Draft& draft);

  // `ahead` holds the lines that have arrived behind `row`, which may settle how it is to be read.
  // Throws ReadError for a row that would change an earlier one, or whose declaration is unclear.
  void Read(const Line& row, const std::deque<Line>& ahead, Draft& draft);

  // Takes a declaration that stands between two rows.
  void Declare(Declared declared, Draft& draft) { declarer_.TakeRow("", declared, draft); }

  // From here on, rows that name no beat share one.
  void ShareBeat() { unnamed_beat_ = "the table"; }

  [[nodiscard]] const Layout& layout() const { return layout_; }

 private:
  bool TakeUnits(const Cells& cells, Draft& draft);
  void LearnNumberStyle(const Line& row, const std::deque<Line>& ahead);
  void ReadInterventions(const Cells& cells, Reading& reading, Draft& draft) const;
  double Share(std::string_view cell, Layout::Role role, std::string& objection) const;
  void ReadAttributes(const Cells& cells, Reading& reading, Draft& draft) const;

  NumberStyle numbers_;
  Layout layout_;
  Declarer declarer_;
  std::string unnamed_beat_;
  bool below_header_ = false;
  std::size_t lines_learned_ = 0;
};

}  // namespace nexttouch::formats
