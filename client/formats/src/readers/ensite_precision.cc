// EnSite Precision's DxL_<n>.csv, which has a column for each point.

#include <algorithm>
#include <map>

#include "client/formats/src/assembly.h"
#include "client/formats/src/reader.h"
#include "client/formats/src/readers/ensite.h"

namespace nexttouch::formats {
namespace {

constexpr const char* kNoPoints =
    "this EnSite export has no mapping points. Export the map's DxL data, which gives DxL_1.csv "
    "and so on";

using Rows = std::map<std::string, Cells, std::less<>>;  // By label, which is also cell 0.

// "This is file 1 of 8 for map,<name>"
void ReadPlace(const Cells& cells, Part& part) {
  const auto words = Words(cells[0]);
  if (words.size() < 6) return;
  part.number = ParseCount(words[3]).value_or(0);
  part.total = ParseCount(words[5]).value_or(0);
  part.recording.map_name = Excerpt(CellAt(cells, 1));
}

Rows ReadRows(std::string_view content, Part& part) {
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
    if (label == "pt number" || !rows.empty()) rows.emplace(label, std::move(cells));
  }
  if (rows.empty()) throw WrongKind(kNoPoints);
  throw ReadError("the file ends within its table of points. Copy or export it again");
}

std::vector<Part> ReadPrecision(File& file, const ReadOptions&) {
  // The signal files beside the maps are too large to unpack for nothing.
  if (Contains(file.head(), "Export Data Element") && !Contains(file.head(), "DxL")) {
    throw WrongKind(kNoPoints);
  }
  std::vector<Part> parts(1);
  Recording& recording = parts[0].recording;
  recording.format = "ensite-precision";
  const Rows rows = ReadRows(file.Content(), parts[0]);
  const auto row = [&](std::string_view label) -> const Cells& {
    const auto found = rows.find(label);
    if (found == rows.end()) throw ReadError("the table of points has no row " + Quoted(label));
    return found->second;
  };
  const bool clock_times = EnsiteVersion(file.head()).value_or(0) >= 5;

  for (std::size_t i = 1; i < row("pt number").size(); ++i) {
    const auto number = [&](std::string_view label) { return EnsiteNumber(row(label), i); };
    const double lat_ms =
        clock_times ? 1000 * (number("rov lat") - number("ref lat")) : number("rov lat");
    Add(recording, {.where = "column " + std::to_string(i + 1),
                    .position = {number("roving x"), number("roving y"), number("roving z")},
                    .lat = lat_ms,
                    .label = row("pt number")[i],
                    .objection = number("utilized") == 1 ? "" : "not used in the map"});
  }
  return parts;
}

}  // namespace

const Reader kEnsitePrecisionReader{[](std::string_view head) {
                                      const auto version = EnsiteVersion(head);
                                      return version && *version < kFirstEnsiteXVersion;
                                    },
                                    ReadPrecision};

}  // namespace nexttouch::formats
