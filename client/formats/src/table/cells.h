#pragma once

// Cells, and the numbers in them, as spreadsheets and people write them.

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace nexttouch::formats {

using Cells = std::vector<std::string>;

// In the order in which they are tried. The space stands for any run of white space.
inline constexpr std::string_view kSeparators = "\t;,| ";

// Stands in a sheet's text for a formula that was never worked out.
inline constexpr std::string_view kNoResult = "formula with no result";

// Trimmed and unquoted, less the empty cells at the end.
Cells SplitCells(std::string_view line, char separator);

// Empty beyond the last cell.
std::string_view CellAt(const Cells& cells, std::size_t index);

// Whether `text` ends inside a quoted cell.
bool EndsInQuotes(std::string_view text);

// With ASCII in place of typographic minus signs and spaces and of full-width characters.
std::string PlainCharacters(std::string_view cell);

// Takes a point or a comma as the decimal mark.
std::optional<double> ParseDecimal(std::string_view cell);

// The same for one of the cells, with NaN where there is no number.
double NumberAt(const Cells& cells, std::size_t index);

// Whether a cell is empty, or a word such as NA.
bool SaysNoValue(std::string_view cell);

std::optional<bool> ParseYesOrNo(std::string_view cell);

// Seconds since 1970, for "2026-01-31T09:30:00.25+01:00". A space may stand for the T, and a time
// with no zone is taken as UTC.
std::optional<double> ParseDateTime(std::string_view cell);

// Drops the apostrophes that an export puts before text that could pass for a formula, such as -5.
std::string WithoutFormulaGuards(std::string_view cell);

// Reads the numbers of one table, where "1,234" may be a little over one or over a thousand.
class NumberStyle {
 public:
  // `decimal` is ReadOptions::decimal. Throws ReadError.
  explicit NumberStyle(std::string_view decimal);

  // Notes which decimal mark a cell proves, if any.
  void Learn(std::string_view cell);

  // NaN for a cell that says "no value", and for a bad one, which also sets `objection`.
  double Parse(std::string_view cell, char separator, std::string& objection) const;

 private:
  [[nodiscard]] bool IsAmbiguous(std::string_view number, char separator) const;

  char mark_ = 0;  // As the user gave it.
  bool seen_point_ = false;
  bool seen_comma_ = false;
};

}  // namespace nexttouch::formats
