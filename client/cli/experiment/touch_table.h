#pragma once

#include <string>

#include "nexttouch/simulation/search.h"

namespace nexttouch::cli {

// The columns that show one search, a row for each touch. All lines have the same width, so that
// two searches can stand side by side.
class TouchTable {
 public:
  explicit TouchTable(const simulation::Search& search) : search_(&search) {}

  [[nodiscard]] std::string Header() const;

  // Row 0 is the decapolar catheter's earliest pole. Rows past the end are blank.
  [[nodiscard]] std::string Row(std::size_t touch) const;

 private:
  [[nodiscard]] bool HasVerdict() const;

  const simulation::Search* search_;
};

// What stands before a row: "start", or the number of the touch.
std::string RowName(std::size_t touch);

// Explains the columns.
std::string TouchTableKey();

}  // namespace nexttouch::cli
