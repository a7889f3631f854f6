#include "client/formats/src/table/layout.h"

#include <algorithm>
#include <utility>

#include "client/formats/src/budget.h"
#include "client/formats/src/names.h"
#include "client/formats/src/text.h"
#include "nexttouch/formats/read.h"

namespace nexttouch::formats {
namespace {

using enum Layout::Role;

constexpr std::array<std::string_view, 4> kRequiredNames{"x", "y", "z", "LAT"};

// The stems that name each further role, the likeliest first.
constexpr std::array<std::pair<Layout::Role, std::string_view>, kRoleCount - kLabel> kStems{{
    {kLabel, "label name pointid pointnumber point id site electrode"},
    {kBeat, "beat beatid beatnumber"},
    {kTag, "tag tags"},
    {kType, "type pointtype"},
    {kAction, "action"},
    {kValue, "value"},
    {kAcquired, "acquiretime acquisitiontime acquired acquiredat"},
    {kContact, "incontact contact"},
    {kForce, "contactforceg contactforce forceg force"},
    {kMatch, "morphologymatch match morphologymatchpercent matchpercent"},
    {kLatSd, "latsd latstd latuncertainty"},
    {kCycleLength, "cyclelength tcl cl"},
    {kWindowStart, "woifrom woistart windowfrom windowstart"},
    {kWindowEnd, "woito woiend windowto windowend"},
    {kReferenceChanged, "referencechanged referencechange refchanged"},
    {kFrameMoved, "framemoved framemove patientmoved mapmoved"},
    {kPaceMatch,
     "pacematch pacematchpercent pacescore pacescorepercent pacemapscore pacemapscorepercent"},
    {kLesionRadius, "failedlesionradius failedlesion"},
}};

bool IsAxisName(std::string_view stem, std::size_t axis) {
  const std::string_view letter = kRequiredNames[axis];
  if (stem.starts_with("points") && ParseCount(stem.substr(6)) == axis) return true;  // ParaView's.
  const auto is_word = [](std::string_view word) {
    return IsOneOf(
        word, {"", "pos", "position", "coord", "coordinate", "loc", "location", "point", "roving"});
  };
  return (stem.starts_with(letter) && is_word(stem.substr(1))) ||
         (stem.ends_with(letter) && is_word(stem.substr(0, stem.size() - 1)));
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
  // R calls its row names "X" once it has read them back.
  if (!cells.empty() && cells[0] == "X" && std::ranges::count(cells, "x") == 1 &&
      std::ranges::count(cells, "Y") == 0) {
    cells[0].clear();
  }
  return cells;
}

void AssignOptional(const Cells& cells, const std::vector<Name>& names, Layout& layout) {
  const auto find = [&](std::string_view stem) -> Layout::Column {
    const std::size_t i = std::ranges::find(names, stem, &Name::stem) - names.begin();
    if (i == names.size()) return {};
    return {i, cells[i], names[i].unit};
  };
  for (const auto& [role, stems] : kStems) {
    for (const std::string_view stem : Words(stems)) {
      if (layout.columns[role].name.empty()) layout.columns[role] = find(stem);
    }
  }
  if (layout.columns[kBeat].name.empty() && !layout.columns[kAction].name.empty()) {
    layout.columns[kBeat] = find("sequence");
  }
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (const auto keeps = FlagKeeps(names[i].stem))
      layout.flags.push_back({{i, cells[i]}, *keeps});
  }
}

// Fills in `layout` and returns the required roles that no cell names.
Cells Assign(const Cells& cells, std::string_view lat_name, Layout& layout) {
  Budget::Draw(cells.size(), 2 * sizeof(Name));
  const std::vector<Name> names(cells.begin(), cells.end());
  std::array<std::vector<std::size_t>, 4> found;
  for (std::size_t i = 0; i < names.size(); ++i) {
    for (const Layout::Role axis : {kX, kY, kZ}) {
      if (IsAxisName(names[i].stem, axis)) found[axis].push_back(i);
    }
  }
  if (const auto lat = FindLat(cells, lat_name)) found[kLat].push_back(*lat);

  AssignOptional(cells, names, layout);
  const bool needs_lat =
      !lat_name.empty() || !(layout.Has(kPaceMatch) || layout.Has(kLesionRadius));

  Cells missing;
  for (const Layout::Role role : Layout::kRequired) {
    if (found[role].empty() && (role != kLat || needs_lat))
      missing.emplace_back(kRequiredNames[role]);
  }
  if (!missing.empty()) return missing;
  for (const Layout::Role role : Layout::kRequired) {
    if (found[role].empty()) continue;
    if (found[role].size() > 1) {
      throw ReadError("several columns could be " + std::string(kRequiredNames[role]) +
                      ". Say which with --columns, such as --columns x,y,z,-,-,-,lat");
    }
    const std::size_t i = found[role][0];
    layout.columns[role] = {i, cells[i], names[i].unit};
  }
  layout.width = cells.size();
  return {};
}

}  // namespace

std::size_t Layout::NumbersIn(std::string_view line) const {
  const Cells cells = SplitCells(line, separator);
  const auto has_number = [&](Role role) { return ParseDecimal(Cell(cells, role)).has_value(); };
  return std::ranges::count_if(std::array{kX, kY, kZ}, has_number) +
         (std::ranges::any_of(kMeasured, has_number) ? 1 : 0);
}

void Layout::AddRowNames() {
  ++width;
  for (Column& column : columns) column.index += column.name.empty() ? 0 : 1;
  for (Flag& flag : flags) ++flag.column.index;
}

std::optional<Layout> LayoutFromHeader(std::string_view line, std::string_view lat_name,
                                       std::string& complaint) {
  if (line.starts_with("# ") || line.starts_with("% ")) line.remove_prefix(2);
  for (const char separator : kSeparators) {
    // "x, y, z, lat" is not parted by spaces, and nor is a title such as "Columns: x y z lat".
    if (separator == ' ' && line.find_first_of(",;|:") != std::string_view::npos) continue;
    const Cells cells = HeaderCells(line, separator);
    if (cells.size() < 3) continue;
    Layout layout{.separator = separator, .header = std::string(line)};
    const Cells missing = Assign(cells, lat_name, layout);
    if (missing.empty()) return layout;
    if (missing.size() == kRequiredNames.size() || (missing.size() > 2 && separator == ' ')) {
      continue;
    }
    complaint = "no column is named " + QuotedList(missing) + " among " + QuotedList(cells) +
                (missing == Cells{"LAT"}
                     ? ". If one holds activation times, name it with --lat-name. Paces need a "
                       "column pace_match, and lesions one named failed_lesion_radius"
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

std::optional<Layout> WithSeparatorOf(std::string_view line, Layout layout, std::size_t numbers) {
  // Spaces come before commas here, so that "1,5 2,5 3,5 4,5" is four numbers.
  for (const char separator : std::string_view("\t; ,|")) {
    if (separator == ' ' && Contains(line, ", ")) continue;
    layout.separator = separator;
    if (layout.NumbersIn(line) >= numbers) return layout;
    const Cells cells = SplitCells(line, separator);
    for (const Layout::Role role : {kReferenceChanged, kFrameMoved}) {
      if (ParseYesOrNo(layout.Cell(cells, role)).value_or(false)) return layout;
    }
  }
  return std::nullopt;
}

}  // namespace nexttouch::formats
