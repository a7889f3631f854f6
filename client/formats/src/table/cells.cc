#include "client/formats/src/table/cells.h"

#include <absl/strings/str_replace.h>

#include <algorithm>
#include <ctime>

#include "client/formats/src/budget.h"
#include "client/formats/src/text.h"
#include "nexttouch/formats/read.h"

namespace nexttouch::formats {
namespace {

constexpr auto kNowhere = std::string_view::npos;

struct Quoting {
  std::size_t close = kNowhere;
  std::string_view inner_quote;  // What stands for a quote within the cell.
};

// For the quoted cell that opens at `open`. Spreadsheets double a quote within it, and R puts a
// backslash before it. The right reading is the one that closes the cell where a cell can end.
Quoting QuotingAt(std::string_view text, std::size_t open) {
  const auto ends_cell = [&](std::size_t at) {
    return at != kNowhere && (at + 1 == text.size() || kSeparators.find(text[at + 1]) != kNowhere);
  };
  const std::size_t first = text.find('"', open + 1);
  std::size_t doubled = first;
  while (doubled != kNowhere && text.substr(doubled).starts_with("\"\"")) {
    doubled = text.find('"', doubled + 2);
  }
  std::size_t escaped = first;
  while (escaped != kNowhere && text[escaped - 1] == '\\') escaped = text.find('"', escaped + 1);
  if (!ends_cell(doubled) && ends_cell(escaped) && escaped != first) return {escaped, "\\\""};
  return {doubled, "\"\""};
}

// Whether the digits before any decimal mark are grouped in threes by `mark`, as in 12,345.
bool IsGrouped(std::string_view number, char mark) {
  if (number.starts_with('-') || number.starts_with('+')) number.remove_prefix(1);
  number = number.substr(0, number.find(mark == ',' ? '.' : ','));
  const std::size_t first = number.find(mark);
  if (first == 0 || first > 3 || number[0] == '0' || (number.size() - first) % 4 != 0) return false;
  for (std::size_t i = 0; i < number.size(); ++i) {
    const bool at_mark = i >= first && (i - first) % 4 == 0;
    if (at_mark ? number[i] != mark : !absl::ascii_isdigit(number[i])) return false;
  }
  return true;
}

std::optional<double> ParseWithMark(const std::string& number, char mark) {
  const std::string grouping = mark == ',' ? "." : ",";
  if (Contains(number, grouping) && !IsGrouped(number, grouping[0])) return std::nullopt;
  return ParseDecimal(ReplaceAll(number, grouping, ""));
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
    const auto [close, inner_quote] =
        line.substr(at).starts_with('"') ? QuotingAt(line, at) : Quoting{};
    if (close != kNowhere) {
      cell = ReplaceAll(line.substr(at + 1, close - at - 1), inner_quote, "\"");
      at = close + 1;
    }
    while (at < line.size() && !separates(line[at])) cell += line[at++];
    PushOfLine(cells, std::string(Trim(cell)));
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
    at = QuotingAt(text, at).close;
    if (at == kNowhere) return true;
  }
  return false;
}

std::string PlainCharacters(std::string_view cell) {
  std::string plain(cell);
  if (std::ranges::all_of(cell, [](unsigned char c) { return c < 0x80; })) return plain;
  absl::StrReplaceAll({{"\u2212", "-"},
                       {"\u2010", "-"},
                       {"\u2011", "-"},
                       {"\u2012", "-"},
                       {"\u2013", "-"},
                       {"\u2014", "-"},
                       {"\u00A0", " "},
                       {"\u2009", " "},
                       {"\u202F", " "},
                       {"\u3000", " "},
                       {"\u200B", " "},
                       {"\uFEFF", " "},
                       {"\u200E", ""},
                       {"\u200F", ""}},
                      &plain);
  // U+FF01 to U+FF1F are the full-width forms of '!' to '?', with the digits among them.
  for (char c = '!'; c <= '?' && Contains(plain, "\xEF\xBC"); ++c) {
    plain = ReplaceAll(plain, std::string("\xEF\xBC") + static_cast<char>(c + 0x60), {&c, 1});
  }
  // The letters follow, from U+FF21 and from U+FF41.
  for (char c = 'A'; c <= 'Z' && Contains(plain, "\xEF"); ++c) {
    plain = ReplaceAll(plain, std::string("\xEF\xBC") + static_cast<char>(c + 0x60), {&c, 1});
    plain =
        ReplaceAll(plain, std::string("\xEF\xBD") + static_cast<char>(c + 0x40), Lower({&c, 1}));
  }
  return std::string(Trim(plain));
}

std::optional<double> ParseDecimal(std::string_view cell) {
  if (const auto number = ParseNumber(cell)) return number;
  return ParseNumber(ReplaceAll(PlainCharacters(cell), ",", "."));
}

double NumberAt(const Cells& cells, std::size_t index) {
  return ParseDecimal(CellAt(cells, index)).value_or(kNan);
}

bool SaysNoValue(std::string_view cell) {
  return cell.empty() || IsOneOf(Lower(cell), {"-", "--", "na", "<na>", "n/a", "#n/a", "nan", "nat",
                                               "null", "none", "invalid"});
}

std::optional<bool> ParseYesOrNo(std::string_view cell) {
  const std::string word = Lower(cell);
  if (ParseDecimal(word) == 1 ||
      IsOneOf(word, {"true", "yes", "t", "y", "wahr", "ja", "vrai", "oui"}))
    return true;
  if (ParseDecimal(word) == 0 ||
      IsOneOf(word, {"false", "no", "f", "n", "falsch", "nein", "faux", "non"}))
    return false;
  return std::nullopt;
}

std::optional<double> ParseDateTime(std::string_view cell) {
  const std::string text = ReplaceAll(cell, "T", " ");
  std::tm parts{};
  const char* rest = strptime(text.c_str(), "%Y-%m-%d %H:%M:%S", &parts);
  if (!rest) return std::nullopt;
  const std::string_view after(rest);
  const std::string_view fraction = after.substr(0, after.find_first_not_of(".0123456789"));
  const std::optional<double> fraction_s = ParseNumber("0" + std::string(fraction));
  std::tm zone{};
  rest += fraction.size();
  if (*rest != 0) rest = strptime(rest, "%z", &zone);
  if (!rest || *rest != 0 || !fraction_s || *fraction_s >= 1) return std::nullopt;
  return static_cast<double>(timegm(&parts) - zone.tm_gmtoff) + *fraction_s;
}

// A spreadsheet that is set to another separator starts a cell in mid-text, so the export guards
// those places too.
std::string WithoutFormulaGuards(std::string_view cell) {
  const auto is_any = [](char c, std::string_view set) { return set.find(c) != kNowhere; };
  std::string text;
  bool may_start_cell = true;
  for (std::size_t i = 0; i < cell.size(); ++i) {
    const char c = cell[i];
    const std::size_t next = may_start_cell && c == '\'' ? cell.find_first_not_of(c, i) : kNowhere;
    if (next == kNowhere || !is_any(cell[next], "=+-@")) text += c;
    may_start_cell = is_any(c, ";\t\r\n") || (may_start_cell && is_any(c, " \""));
  }
  return text;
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
