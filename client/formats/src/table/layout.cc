#include "client/formats/src/table/layout.h"

#include <algorithm>
#include <initializer_list>

#include "client/formats/src/names.h"
#include "client/formats/src/text.h"

namespace nexttouch::formats {
namespace {

constexpr std::array<std::string_view, 4> kRoles{"x", "y", "z", "LAT"};
constexpr std::size_t kLat = 3;

bool IsAxisName(std::string_view stem, std::size_t axis) {
  if (stem == "points" + std::to_string(axis)) return true;  // As ParaView saves them.
  const std::string letter(kRoles[axis]);
  return std::ranges::any_of(
      std::array{"", "pos", "position", "coord", "coordinate", "loc", "location", "point",
                 "roving"},
      [&](const char* word) { return stem == word + letter || stem == letter + word; });
}

std::size_t FindFirst(const std::vector<Name>& names, std::initializer_list<const char*> stems) {
  for (const char* stem : stems) {
    const auto found = std::ranges::find(names, stem, &Name::stem);
    if (found != names.end()) return found - names.begin();
  }
  return Layout::kAbsent;
}

// Between spaces, "X (mm)" falls into two cells.
Cells HeaderCells(std::string_view line, char separator) {
  Cells cells;
  for (const std::string& cell : SplitCells(line, separator)) {
    if (separator == ' ' && !cells.empty() && (cell.starts_with('(') || cell.starts_with('['))) {
      cells.back() += cell;
    } else {
      cells.push_back(PlainCharacters(cell));
    }
  }
  return cells;
}

// Fills in `layout` and returns the roles that no cell names.
std::vector<std::string> Assign(const Cells& cells, std::string_view lat_name, Layout& layout) {
  const std::vector<Name> names(cells.begin(), cells.end());
  std::array<std::vector<std::size_t>, 4> found;
  for (std::size_t i = 0; i < names.size(); ++i) {
    for (std::size_t axis = 0; axis < kLat; ++axis) {
      if (IsAxisName(names[i].stem, axis)) found[axis].push_back(i);
    }
  }
  if (const auto lat = FindLat(cells, lat_name)) found[kLat].push_back(*lat);

  std::vector<std::string> missing;
  for (std::size_t role = 0; role < found.size(); ++role) {
    if (found[role].empty()) missing.emplace_back(kRoles[role]);
  }
  for (std::size_t role = 0; role < found.size() && missing.empty(); ++role) {
    if (found[role].size() > 1) {
      throw ReadError("several columns could be " + std::string(kRoles[role]) +
                      ". Say which with --columns, such as --columns x,y,z,-,-,-,lat");
    }
    layout.columns[role] = found[role][0];
    layout.units[role] = names[found[role][0]].unit;
  }
  layout.width = cells.size();
  layout.label = FindFirst(
      names, {"label", "name", "pointid", "pointnumber", "point", "id", "site", "electrode"});
  layout.beat = FindFirst(names, {"beat", "beatid", "beatnumber"});
  layout.action = FindFirst(names, {"action"});
  for (const char* stem : {"valid", "latvalid", "utilized", "include", "included"}) {
    const std::size_t column = FindFirst(names, {stem});
    if (column != Layout::kAbsent) layout.flags.push_back({column, true, cells[column]});
  }
  for (const char* stem : {"deleted", "exclude", "excluded", "retracted"}) {
    const std::size_t column = FindFirst(names, {stem});
    if (column != Layout::kAbsent) layout.flags.push_back({column, false, cells[column]});
  }
  return missing;
}

}  // namespace

std::string Layout::FlagObjection(const Cells& cells) const {
  for (const Flag& flag : flags) {
    const std::string cell = Lower(CellAt(cells, flag.column));
    const bool yes = ParseDecimal(cell) == 1 || cell == "true" || cell == "yes";
    const bool no = ParseDecimal(cell) == 0 || cell == "false" || cell == "no";
    if (flag.keeps ? no : yes) return "ruled out by the column " + Quoted(flag.name);
  }
  return "";
}

bool Layout::Fits(std::string_view line) const {
  const Cells cells = SplitCells(line, separator);
  return std::ranges::all_of(
      columns, [&](std::size_t column) { return ParseDecimal(CellAt(cells, column)).has_value(); });
}

std::optional<Layout> LayoutFromHeader(std::string_view line, std::string_view lat_name,
                                       std::string& complaint) {
  if (line.starts_with("# ") || line.starts_with("% ")) line.remove_prefix(2);
  for (const char separator : kSeparators) {
    // "x, y, z, lat" is not parted by spaces, and nor is a title such as "Columns: x y z lat".
    if (separator == ' ' && line.find_first_of(",;|:") != std::string_view::npos) continue;
    const Cells cells = HeaderCells(line, separator);
    if (cells.size() < 3) continue;
    Layout layout{separator};
    const std::vector<std::string> missing = Assign(cells, lat_name, layout);
    if (missing.empty()) return layout;
    if (missing.size() == kRoles.size() || (missing.size() > 2 && separator == ' ')) continue;
    complaint =
        "no column is named " + QuotedList(missing) + " among " + QuotedList(cells) +
        (missing == Cells{"LAT"} ? ". If one holds activation times, name it with --lat-name"
                                 : ". Give their order with --columns");
    break;
  }
  return std::nullopt;
}

Layout LayoutFromList(std::string_view columns) {
  Layout layout;
  if (!Assign(SplitCells(columns, ','), "", layout).empty()) {
    throw ReadError("--columns " + Quoted(columns) +
                    " must name x, y, z and lat, as in label,x,y,z,-,lat");
  }
  return layout;
}

std::optional<Layout> WithSeparatorOf(std::string_view line, Layout layout) {
  // Spaces come before commas here, so that "1,5 2,5 3,5 4,5" is four numbers.
  for (const char separator : std::string_view("\t; ,|")) {
    if (separator == ' ' && Contains(line, ", ")) continue;
    layout.separator = separator;
    const Cells cells = SplitCells(line, separator);
    const auto is_number = [&](std::size_t i) {
      return ParseDecimal(CellAt(cells, i)).has_value();
    };
    if (std::ranges::count_if(layout.columns, is_number) >= 3) return layout;
  }
  return std::nullopt;
}

}  // namespace nexttouch::formats
