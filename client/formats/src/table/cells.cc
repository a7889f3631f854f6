#include "client/formats/src/table/cells.h"

#include <algorithm>
#include <array>

#include "client/formats/src/text.h"
#include "nexttouch/formats/read.h"

namespace nexttouch::formats {
namespace {

constexpr auto kNowhere = std::string_view::npos;

// Where the quoted cell that opens at `open` closes. A doubled quote stands for itself.
std::size_t ClosingQuote(std::string_view text, std::size_t open) {
  std::size_t at = text.find('"', open + 1);
  while (at != kNowhere && text.substr(at).starts_with("\"\"")) at = text.find('"', at + 2);
  return at;
}

// Whether the digits before any decimal mark are grouped in threes by `mark`, as in 12,345.
bool IsGrouped(std::string_view number, char mark) {
  if (number.starts_with('-') || number.starts_with('+')) number.remove_prefix(1);
  number = number.substr(0, number.find(mark == ',' ? '.' : ','));
  const std::size_t first = number.find(mark);
  if (first == 0 || first > 3 || number[0] == '0' || (number.size() - first) % 4 != 0) return false;
  for (std::size_t i = 0; i < number.size(); ++i) {
    const bool at_mark = i >= first && (i - first) % 4 == 0;
    if (at_mark ? number[i] != mark : !IsDigit(number[i])) return false;
  }
  return true;
}

std::optional<double> ParseWithMark(const std::string& number, char mark) {
  const std::string grouping = mark == ',' ? "." : ",";
  if (Contains(number, grouping) && !IsGrouped(number, grouping[0])) return std::nullopt;
  return ParseDecimal(ReplaceAll(number, grouping, ""));
}

bool SaysNoValue(std::string_view cell) {
  constexpr std::array<std::string_view, 9> kWords{"",     "-",    "--",   "na",     "n/a",
                                                   "#n/a", "null", "none", "invalid"};
  return std::ranges::count(kWords, Lower(cell)) > 0;
}

}  // namespace

Cells SplitCells(std::string_view line, char separator) {
  const auto separates = [&](char c) { return separator == ' ' ? IsSpace(c) : c == separator; };
  Cells cells;
  for (std::size_t at = 0; at < line.size(); ++at) {
    while (at < line.size() && IsSpace(line[at]) && (separator == ' ' || !separates(line[at]))) {
      ++at;
    }
    std::string cell;
    const std::size_t close = line.substr(at).starts_with('"') ? ClosingQuote(line, at) : kNowhere;
    if (close != kNowhere) {
      cell = ReplaceAll(line.substr(at + 1, close - at - 1), "\"\"", "\"");
      at = close + 1;
    }
    while (at < line.size() && !separates(line[at])) cell += line[at++];
    cells.emplace_back(Trim(cell));
  }
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

std::string_view CellAt(const Cells& cells, std::size_t index) {
  return index < cells.size() ? std::string_view(cells[index]) : "";
}

bool EndsInQuotes(std::string_view text) {
  for (std::size_t at = text.find('"'); at != kNowhere; at = text.find('"', at + 1)) {
    if (at > 0 && kSeparators.find(text[at - 1]) == kNowhere) continue;
    at = ClosingQuote(text, at);
    if (at == kNowhere) return true;
  }
  return false;
}

std::string PlainCharacters(std::string_view cell) {
  std::string plain(cell);
  if (std::ranges::all_of(cell, [](unsigned char c) { return c < 0x80; })) return plain;
  for (const char* dash : {"\u2212", "\u2010", "\u2011", "\u2012", "\u2013", "\u2014"}) {
    plain = ReplaceAll(plain, dash, "-");
  }
  for (const char* space : {"\u00A0", "\u2009", "\u202F", "\u3000", "\u200B", "\uFEFF"}) {
    plain = ReplaceAll(plain, space, " ");
  }
  // U+FF01 to U+FF1F are the full-width forms of '!' to '?', with the digits among them.
  for (char c = '!'; c <= '?' && Contains(plain, "\xEF\xBC"); ++c) {
    plain = ReplaceAll(plain, std::string("\xEF\xBC") + static_cast<char>(c + 0x60), {&c, 1});
  }
  return std::string(Trim(plain));
}

std::optional<double> ParseDecimal(std::string_view cell) {
  if (const auto number = ParseNumber(cell)) return number;
  return ParseNumber(ReplaceAll(PlainCharacters(cell), ",", "."));
}

NumberStyle::NumberStyle(std::string_view decimal) {
  if (decimal == "point") mark_ = '.';
  if (decimal == "comma") mark_ = ',';
  if (mark_ == 0 && !decimal.empty()) {
    throw ReadError("--decimal is " + Quoted(decimal) + ", and must be point or comma");
  }
}

void NumberStyle::Learn(std::string_view cell) {
  const std::string number = PlainCharacters(cell);
  if (!ParseDecimal(number)) return;
  seen_point_ = seen_point_ || (Contains(number, ".") && !IsGrouped(number, '.'));
  seen_comma_ = seen_comma_ || (Contains(number, ",") && !IsGrouped(number, ','));
}

bool NumberStyle::IsAmbiguous(std::string_view number, char separator) const {
  if (IsGrouped(number, '.')) return seen_comma_ && !seen_point_;
  // Spreadsheets part cells with semicolons just where the comma is the decimal mark.
  return IsGrouped(number, ',') && !seen_comma_ && (seen_point_ || separator != ';');
}

double NumberStyle::Parse(std::string_view cell, char separator, std::string& objection) const {
  const std::string number = PlainCharacters(cell);
  if (SaysNoValue(number)) return kNan;
  const auto value = mark_ != 0 ? ParseWithMark(number, mark_) : ParseDecimal(number);
  if (value && (mark_ != 0 || !IsAmbiguous(number, separator))) return *value;
  if (objection.empty()) {
    const bool grouped = mark_ == 0 && (IsGrouped(number, '.') || IsGrouped(number, ','));
    objection = Quoted(cell) + (grouped ? " may hold a thousands separator, so pass --decimal "
                                          "point or --decimal comma"
                                        : " is not a number");
  }
  return kNan;
}

}  // namespace nexttouch::formats
