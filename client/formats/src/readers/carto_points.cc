// CARTO 3's <map>_car.txt.

#include "client/formats/src/assembly.h"
#include "client/formats/src/reader.h"
#include "client/formats/src/table/cells.h"
#include "client/formats/src/text.h"

namespace nexttouch::formats {
namespace {

enum Column : std::uint8_t {
  kId = 2,
  kX = 4,
  kY = 5,
  kZ = 6,
  kLat = 12,
  kType = 14,
  kWindowStart = 32,  // From version 6 on.
  kWindowEnd = 33,
};

std::string TypeObjection(std::string_view type) {
  if (type == "0") return "";
  if (type == "1") return "location only";
  if (type == "2") return "scar";
  if (type == "3") return "floating";
  return type == "4" ? "transient event" : "unknown point type " + Quoted(type);
}

Reading ReadPoint(std::string_view line, std::string where) {
  const Cells cells = SplitCells(line, Contains(line, "\t") ? '\t' : ' ');
  const auto number = [&](Column column) {
    return ParseDecimal(CellAt(cells, column)).value_or(kNan);
  };
  Reading reading{std::move(where), {number(kX), number(kY), number(kZ)}, number(kLat)};
  if (cells.size() <= kType || cells[0] != "P") {
    reading.objection = "not a whole point record";
    return reading;
  }
  reading.label = "P" + cells[kId];
  reading.objection = TypeObjection(cells[kType]);
  if (reading.objection.empty()) {
    reading.objection = WindowObjection(reading.lat, number(kWindowStart), number(kWindowEnd));
  }
  return reading;
}

std::vector<Part> ReadCartoPoints(File& file, const ReadOptions&) {
  Lines lines(file.Content());
  std::string_view title;
  while (title.empty()) title = Trim(lines.Next().value_or("?"));
  const std::string_view version = Words(title).front();
  if (version != "VERSION_4_0" && version != "VERSION_5_0" && version != "VERSION_6_0") {
    throw ReadError("this CARTO point list is " + Quoted(version) +
                    ", and only the columns of versions 4 to 6 are known. Save a table with x, y, "
                    "z and LAT instead");
  }
  Recording recording;
  recording.format = "carto";
  // The mesh carries no name inside, so the file names are what pairs the two.
  recording.map_name = file.NameBefore("_car.txt").value_or(Excerpt(title.substr(version.size())));
  while (const auto line = lines.Next()) {
    if (!Trim(*line).empty()) Add(recording, ReadPoint(*line, lines.Where()));
  }
  return OnePart(std::move(recording));
}

}  // namespace

const Reader kCartoPointsReader{[](std::string_view head) {
                                  head = Trim(head);
                                  return head.size() > 8 && head.starts_with("VERSION_") &&
                                         IsDigit(head[8]);
                                },
                                ReadCartoPoints};

}  // namespace nexttouch::formats
