// CARTO 3's <map>_car.txt.

#include <cmath>

#include "client/formats/src/budget.h"
#include "client/formats/src/carto/carto.h"
#include "client/formats/src/table/cells.h"

namespace nexttouch::formats {
namespace {

enum Column : std::uint8_t {
  kId = 2,
  kX = 4,
  kY = 5,
  kZ = 6,
  kLat = 12,
  kType = 14,
  kTag = 15,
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

CartoPoint ReadPoint(std::string_view line, std::string where) {
  const Cells cells = SplitCells(line, Contains(line, "\t") ? '\t' : ' ');
  if (cells.size() <= kType || cells[0] != "P") {
    return {{.where = std::move(where), .objection = "not a whole point record"}, "", {}};
  }
  const auto number = [&](Column column) { return NumberAt(cells, column); };
  CartoPoint point{{.where = std::move(where),
                    .position = {number(kX), number(kY), number(kZ)},
                    .lat = number(kLat),
                    .label = "P" + cells[kId],
                    .objection = TypeObjection(cells[kType]),
                    .window = {number(kWindowStart), number(kWindowEnd)}},
                   cells[kId],
                   {}};
  if (number(kTag) >= 0) point.tag_ids.push_back(cells[kTag]);
  return point;
}

}  // namespace

Draft CartoDraft(const ReadOptions& options) {
  Draft map("carto", options);
  map.axes = PatientAxes{.left = {1, 0, 0}, .superior = {0, 1, 0}, .anterior = {0, 0, 1}};
  return map;
}

bool IsCartoPointList(std::string_view head) {
  head = Trim(head);
  return head.size() > 8 && head.starts_with("VERSION_") && absl::ascii_isdigit(head[8]);
}

CartoPointList ReadCartoPoints(File& file) {
  Lines lines(file.Content());
  std::string_view title;
  while (title.empty()) title = Trim(lines.Next().value_or("?"));
  const std::string_view version = Words(title).front();
  if (!IsOneOf(version, {"VERSION_4_0", "VERSION_5_0", "VERSION_6_0"})) {
    throw ReadError("this CARTO point list is " + Quoted(version) +
                    ", and only the columns of versions 4 to 6 are known. Save a table with x, y, "
                    "z and LAT instead");
  }
  // The mesh carries no name inside, so the file names are what pairs the two.
  CartoPointList list{file.NameBefore("_car.txt").value_or(Excerpt(title.substr(version.size()))),
                      {}};
  while (const auto line = lines.Next()) {
    if (!Trim(*line).empty()) Push(list.points, ReadPoint(*line, lines.Where()));
  }
  return list;
}

void AddCartoPoints(Draft& map, std::vector<CartoPoint> points, CartoTagNames tag_names) {
  // Every system has these.
  tag_names.insert({{"4", "None"},
                    {"5", "His"},
                    {"6", "Pacing Site"},
                    {"7", "Double Potential"},
                    {"8", "Fragmented Signal"},
                    {"9", "Ablation"},
                    {"10", "Scar"},
                    {"11", "Location Only"},
                    {"12", "Transient Event"}});
  std::vector<Reading> readings;
  MakeRoom(readings, points.size());
  bool window_unknown = false;
  for (auto& [reading, id, tag_ids] : points) {
    for (const std::string& tag : tag_ids) {
      const std::string& name = tag_names.try_emplace(tag, "tag " + tag).first->second;
      Budget::Draw(name.size());
      Push(reading.tags, name);
    }
    window_unknown = window_unknown || (map.IsTouch(reading) && std::isnan(reading.window.end_ms));
    readings.push_back(std::move(reading));
  }
  map.AddTimesOrScores(std::move(readings));
  if (window_unknown && !map.touches.empty()) {
    map.Note(
        "Some touches were not checked against the window of interest, which CARTO keeps in a "
        "_Point_Export.xml for each.");
  }
}

}  // namespace nexttouch::formats
