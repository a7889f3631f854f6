#include "client/formats/src/table/sheet.h"

#include <absl/strings/str_cat.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <ctime>
#include <map>
#include <utility>

#include "client/formats/src/table/cells.h"

namespace nexttouch::formats {
namespace {

constexpr std::size_t kMaxRows = std::size_t{1} << 20U;  // These two are Excel's own.
constexpr std::size_t kMaxColumns = std::size_t{1} << 14U;
constexpr std::size_t kCellBytes = 256;

// From 0, for a cell's name such as "AB12".
std::size_t ColumnOf(std::string_view name, std::size_t otherwise) {
  std::size_t number = 0;
  for (std::size_t i = 0; i < name.size() && absl::ascii_isalpha(name[i]); ++i) {
    number = std::min(26 * number + absl::ascii_toupper(name[i]) - 'A' + 1, kMaxColumns + 1);
  }
  return number == 0 ? otherwise : number - 1;
}

struct Place {
  explicit Place(std::string_view name)
      : row(ParseCount(name.substr(std::min(name.find_first_of("123456789"), name.size())))
                .value_or(0)),
        column(ColumnOf(name, 0)) {}

  std::size_t row;  // From 1.
  std::size_t column;
};

// The corners of "E5:E8", or of a single cell.
std::pair<Place, Place> CornersOf(std::string_view range) {
  const std::size_t colon = range.find(':');
  return {Place(range.substr(0, colon)), Place(range.substr(colon + 1))};
}

// As ParseDateTime takes it, to the millisecond.
std::string DateText(double days, bool from_1904) {
  constexpr double kLastDay = 2'958'465;  // In the year 9999.
  if (std::isnan(days) || days < 0 || days > kLastDay) return "no date";
  const double days_to_1970 = from_1904 ? 24'107 : 25'569;
  const double ms = std::round((days - days_to_1970) * 86'400'000);
  const auto seconds = static_cast<std::time_t>(std::floor(ms / 1000));
  std::tm parts{};
  std::array<char, 32> text{};
  std::strftime(text.data(), text.size(), "%Y-%m-%dT%H:%M:%S.", gmtime_r(&seconds, &parts));
  return absl::StrCat(text.data(), absl::Dec(std::llround(ms) - 1000 * seconds, absl::kZeroPad3));
}

class SheetWriter {
 public:
  explicit SheetWriter(const SheetContext& context) : context_(context) {}

  SheetText Write(const pugi::xml_node& sheet) {
    for (const pugi::xml_node& merge : Children(Child(sheet, "mergeCells"), "mergeCell")) {
      const auto [first, last] = CornersOf(Attribute(merge, "ref"));
      if (last.row > first.row) last_merged_row_[{first.row, first.column}] = last.row;
    }
    std::size_t line = 1;
    for (const pugi::xml_node& row : Children(Child(sheet, "sheetData"), "row")) {
      row_ = row.attribute("r").as_ullong(line);
      if (row_ < line || row_ > kMaxRows) throw ReadError("its rows are out of order");
      Append(std::string(row_ - line, '\n'));
      const Row cells = ReadRow(row);
      WriteRow(cells);
      if (!cells.empty() && row.attribute("hidden").as_bool()) ++result_.hidden_rows;
      line = row_ + 1;
    }
    return std::move(result_);
  }

 private:
  using Row = std::map<std::size_t, std::string>;  // By column, less the empty cells.

  // A merged cell is stored once, and counts for each of its rows.
  struct Merged {
    std::size_t last_row = 0;
    std::string value;
  };

  Row ReadRow(const pugi::xml_node& row) {
    std::erase_if(merged_, [&](const auto& entry) { return entry.second.last_row < row_; });
    Row cells;
    for (const auto& [column, merged] : merged_) cells[column] = merged.value;
    Budget::Draw(cells.size(), sizeof(Merged));
    std::size_t next = 0;
    for (const pugi::xml_node& cell : row.children()) {
      if (LocalName(cell.name()) != "c") continue;
      const std::size_t column = ColumnOf(Attribute(cell, "r"), next);
      if (column < next || column >= kMaxColumns) throw ReadError("its cells are out of order");
      next = column + 1;
      std::string value = Value(cell, column);
      if (value.empty()) continue;
      if (const auto merge = last_merged_row_.find({row_, column});
          merge != last_merged_row_.end()) {
        merged_[column] = {merge->second, value};
      }
      cells.emplace(column, std::move(value));
    }
    return cells;
  }

  void WriteRow(const Row& cells) {
    std::size_t tabs = 0;
    for (const auto& [column, value] : cells) {
      Append(std::string(column - std::exchange(tabs, column), '\t'));
      Append(Contains(value, "\"") ? '"' + ReplaceAll(value, "\"", "\"\"") + '"' : value);
    }
    Append("\n");
  }

  std::string Value(const pugi::xml_node& cell, std::size_t column) {
    const std::string_view type = Attribute(cell, "t");
    const std::string value = CellText(Child(cell, "v").text().get());
    if (type == "inlineStr") return RichText(Child(cell, "is"));
    if (type == "s") {
      const std::size_t index = ParseCount(value).value_or(context_.strings.size());
      if (index >= context_.strings.size())
        throw ReadError("a cell's text is missing. Save it again");
      return context_.strings[index];
    }
    const bool no_result =
        value.empty() ? type != "str" : context_.has_placeholders && ParseNumber(value) == 0;
    if (HasFormula(cell, column) && no_result) {
      ++result_.formulas_without_result;
      return std::string(kNoResult);
    }
    if (type == "b" && !value.empty())
      return ParseYesOrNo(value).value_or(false) ? "TRUE" : "FALSE";
    return IsOneOf(type, {"", "n"}) ? AsShown(value, cell.attribute("s").as_uint()) : value;
  }

  // An array formula stands only in the first of its cells.
  bool HasFormula(const pugi::xml_node& cell, std::size_t column) {
    const pugi::xml_node formula = Child(cell, "f");
    if (Attribute(formula, "t") == "array") {
      const Place last = CornersOf(Attribute(formula, "ref")).second;
      for (std::size_t i = column; i <= last.column; ++i) {
        Budget::Draw(sizeof(Merged));
        last_array_row_[i] = last.row;
      }
    }
    const auto array = last_array_row_.find(column);
    return !formula.empty() || (array != last_array_row_.end() && array->second >= row_);
  }

  [[nodiscard]] std::string AsShown(std::string text, std::size_t style) const {
    const std::optional<double> number = ParseNumber(text);
    if (!number) return text;
    const Shown shown = style < context_.styles.size() ? context_.styles[style] : Shown::kPlain;
    if (shown == Shown::kDate) return DateText(*number, context_.counts_days_from_1904);
    if (shown == Shown::kPercent) text = absl::StrCat(100 * *number);
    if (shown != Shown::kPlain) text += '%';
    return context_.decimal_comma ? ReplaceAll(text, ".", ",") : text;
  }

  void Append(const std::string& more) {
    Budget::Draw(more.size(), 2);
    result_.text += more;
  }

  const SheetContext& context_;
  SheetText result_;
  std::size_t row_ = 0;
  std::map<std::pair<std::size_t, std::size_t>, std::size_t>
      last_merged_row_;                   // By row and column.
  std::map<std::size_t, Merged> merged_;  // By column, those that reach the present row.
  std::map<std::size_t, std::size_t> last_array_row_;  // By column.
};

}  // namespace

std::string_view LocalName(std::string_view name) { return name.substr(name.find(':') + 1); }

pugi::xml_node Child(const pugi::xml_node& parent, std::string_view name) {
  return parent.find_child(
      [&](const pugi::xml_node& child) { return LocalName(child.name()) == name; });
}

std::vector<pugi::xml_node> Children(const pugi::xml_node& parent, std::string_view name) {
  std::vector<pugi::xml_node> children;
  for (const pugi::xml_node& child : parent.children()) {
    if (LocalName(child.name()) == name) Push(children, child);
  }
  return children;
}

std::string CellText(std::string_view stored) {
  constexpr std::size_t kEscapeBytes = 7;
  stored = Trim(stored).substr(0, kEscapeBytes * kCellBytes);
  std::string text;
  while (!stored.empty()) {
    std::uint32_t code = 0;
    const bool escaped = stored.size() >= kEscapeBytes && stored.starts_with("_x") &&
                         stored[6] == '_' &&
                         std::from_chars(&stored[2], &stored[6], code, 16).ptr == &stored[6];
    if (escaped) {
      AppendCharacter(code, text);
    } else {
      text += stored.front();
    }
    stored.remove_prefix(escaped ? kEscapeBytes : 1);
  }
  return Excerpt(text, kCellBytes);
}

// Text that is formatted in parts comes in runs.
std::string RichText(const pugi::xml_node& item) {
  std::string text = Child(item, "t").text().get();
  for (const pugi::xml_node& run : Children(item, "r")) text += Child(run, "t").text().get();
  return CellText(text);
}

SheetText WriteSheet(const pugi::xml_node& sheet, const SheetContext& context) {
  return SheetWriter(context).Write(sheet);
}

}  // namespace nexttouch::formats
