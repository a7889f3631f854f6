#pragma once

#include <string>

#include "nexttouch/simulation/search.h"

namespace nexttouch::cli {

// The columns that show one search, a row for each beat or burn. All lines have the same width, so
// that two searches can stand side by side.
class TouchTable {
 public:
  explicit TouchTable(const simulation::Search& search,
                      simulation::Beats beats = simulation::Beats::kTimed)
      : search_(&search), beats_(beats) {}

  [[nodiscard]] std::string Header() const;

  // The earliest touch or the best pace of Search::steps[index]. Rows past the end are blank.
  [[nodiscard]] std::string Row(std::size_t index) const;

  // The row of what came last, after its name.
  [[nodiscard]] std::string LatestRow() const;

 private:
  [[nodiscard]] bool HasVerdict() const;
  [[nodiscard]] std::string Cells(Point place, const std::string& result, double away_mm,
                                  const Proposal* advice) const;

  const simulation::Search* search_;
  simulation::Beats beats_;
};

// What stands before the header, and before a row: the beat's number, from 1 as on the page.
inline constexpr const char* kRowNamesHeader = " beat";
std::string RowName(std::size_t index);

// Explains the columns.
std::string TouchTableKey(const simulation::Protocol& protocol);

// Prints the row of what came last, and the header before the first.
void PrintLatestRow(const simulation::Search& search, simulation::Beats beats);

// How a search ended, in a few lines.
std::string Ending(const simulation::Search& search);

}  // namespace nexttouch::cli
