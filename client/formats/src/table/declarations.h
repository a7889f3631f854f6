#pragma once

// How a table says that the reference changed or the frame moved.

#include <string>
#include <string_view>

#include "client/formats/src/draft.h"
#include "client/formats/src/table/layout.h"

namespace nexttouch::formats {

struct Declared {
  bool reference_changed = false;
  bool frame_moved = false;

  [[nodiscard]] bool any() const { return reference_changed || frame_moved; }
};

// By a line of its own, such as "frame moved".
Declared DeclaredInWords(std::string_view line);

// By a row's cells. Throws ReadError where that cannot be told, as a change that is lost would
// spoil every row after it.
Declared DeclaredInCells(const Cells& cells, const Layout& layout, bool aligned,
                         const std::string& where);

// Puts each declaration before the beat of its row, once however many of the beat's rows make it.
class Declarer {
 public:
  // For every row, before the draft gets its touch and its tags. An empty `beat` is one alone.
  void TakeRow(const std::string& beat, Declared declared, Draft& draft);

 private:
  std::string beat_;
  Declaration at_beat_;  // Where the present beat starts, and what it has declared so far.
  Declaration at_last_beat_;
};

}  // namespace nexttouch::formats
