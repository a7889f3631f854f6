// EnSite Precision's DxL_<n>.csv, which has a column for each point.

#include <cmath>
#include <map>
#include <set>

#include "client/formats/src/budget.h"
#include "client/formats/src/ensite/ensite.h"
#include "client/formats/src/reader.h"
#include "client/formats/src/table/cells.h"

namespace nexttouch::formats {
namespace {

constexpr const char* kNoPoints =
    "this EnSite export has no mapping points. Export the map's DxL data, which gives DxL_1.csv "
    "and so on";

using Rows = std::map<std::string, Cells, std::less<>>;  // By label, which is also cell 0.

// "This is file 1 of 8 for map,<name>"
void ReadPlace(const Cells& cells, EnsitePoints& part) {
  const auto words = Words(cells[0]);
  if (words.size() < 6) return;
  part.number = ParseCount(words[3]).value_or(0);
  part.total = ParseCount(words[5]).value_or(0);
  part.map.map_name = Excerpt(CellAt(cells, 1));
}

Rows ReadRows(std::string_view content, EnsitePoints& part) {
  const char separator = EnsiteSeparator(content);
  Rows rows;
  Lines lines(content);
  while (const auto line = lines.Next()) {
    Cells cells = SplitCells(*line, separator);
    if (cells.empty()) continue;
    const std::string label(Trim(Lower(cells[0].substr(0, cells[0].find(':')))));
    if (label.starts_with("this is file")) ReadPlace(cells, part);
    // The signals that follow use the same labels again.
    if (label == "seg data len" && !rows.empty()) return rows;
    if (label != "pt number" && rows.empty()) continue;
    Budget::Draw(cells.capacity() + 4, sizeof(std::string));  // With its place among the rows.
    Budget::Draw(line->size(), 2);
    rows.emplace(label, std::move(cells));
  }
  if (rows.empty()) throw WrongKind(kNoPoints);
  throw ReadError("the file ends within its table of points. Copy or export it again");
}

// To the microsecond, as a double holds no more of a clock's reading. Two zeros were never set.
double MillisecondsBetween(double from_s, double to_s) {
  return from_s == 0 && to_s == 0 ? kNan : std::round(1e6 * (to_s - from_s)) / 1000;
}

}  // namespace

EnsitePoints ReadEnsitePrecision(File& file, std::uint32_t version, const ReadOptions& options) {
  // The signal files beside the maps are too large to unpack for nothing.
  if (Contains(file.Head(), "Export Data Element") && !Contains(file.Head(), "DxL")) {
    throw WrongKind(kNoPoints);
  }
  EnsitePoints part{EnsiteDraft("ensite-precision", file, options)};
  Rows rows = ReadRows(file.Content(), part);
  const auto row = [&](std::string_view label) -> const Cells& {
    const auto found = rows.find(label);
    if (found == rows.end()) throw ReadError("the table of points has no row " + Quoted(label));
    return found->second;
  };
  const bool clock_times = version >= 5;
  std::set<std::pair<std::string, std::string>> electrodes_by_beat;

  for (std::size_t i = 1; i < row("pt number").size(); ++i) {
    const auto number = [&](std::string_view label) { return NumberAt(row(label), i); };
    Reading reading{.where = "column " + std::to_string(i + 1),
                    .position = {number("roving x"), number("roving y"), number("roving z")},
                    .lat = number("rov lat"),
                    .label = row("pt number")[i],
                    .objection = number("utilized") == 1 ? "" : "not used in the map",
                    .cycle_length_ms = NumberAt(rows["cycle len"], i)};
    if (clock_times) {
      reading.lat = MillisecondsBetween(number("ref lat"), number("rov lat"));
      // Points whose reference fired at one instant share a beat, which an electrode reads once.
      const std::string_view instant = CellAt(row("ref lat"), i);
      if (electrodes_by_beat.emplace(instant, CellAt(rows["rov trace"], i)).second) {
        reading.beat = instant;
      }
    }
    part.map.Add(reading);
  }
  return part;
}

}  // namespace nexttouch::formats
