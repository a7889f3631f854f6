#pragma once

#include <string>

#include "nexttouch/simulation/search.h"

namespace nexttouch::cli {

// The columns that show one search, a row for each beat. All lines have the same width, so that
// two searches can stand side by side.
class TouchTable {
 public:
  explicit TouchTable(const simulation::Search& search) : search_(&search) {}

  [[nodiscard]] std::string Header() const;

  // The earliest reading of Search::steps[index]. Rows past the end are blank.
  [[nodiscard]] std::string Row(std::size_t index) const;

 private:
  [[nodiscard]] bool HasVerdict() const;

  const simulation::Search* search_;
};

// What stands before the header, and before a row: the beat's number, from 1 as on the page.
inline constexpr const char* kRowNamesHeader = " beat";
std::string RowName(std::size_t index);

// Explains the columns.
std::string TouchTableKey();

// How a search ended, in a few lines.
std::string Ending(const simulation::Search& search);

}  // namespace nexttouch::cli
