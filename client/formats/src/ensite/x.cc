// EnSite X's Map_LAT_<polarity>.csv, which has a row for each point.

#include <algorithm>

#include "client/formats/src/ensite/ensite.h"
#include "client/formats/src/names.h"
#include "client/formats/src/reader.h"
#include "client/formats/src/table/cells.h"

namespace nexttouch::formats {
namespace {

constexpr const char* kRemedy = "Export the LAT map, which gives Map_LAT_bi.csv or Map_LAT_uni.csv";

class Header {
 public:
  explicit Header(Cells names) : names_(std::move(names)) {
    // The map's quantity is the column that has a "<name> valid" beside it.
    constexpr std::string_view kFlag = " valid";
    for (const std::string& name : names_) {
      if (Lower(name).ends_with(kFlag))
        quantities_.push_back(name.substr(0, name.size() - kFlag.size()));
    }
  }

  // Beyond the last cell if there is none.
  [[nodiscard]] std::size_t Find(std::string_view lower_name, std::size_t from = 0) const {
    const auto found = std::ranges::find(names_.begin() + static_cast<std::ptrdiff_t>(from),
                                         names_.end(), lower_name, Lower);
    return found == names_.end() ? std::string::npos : found - names_.begin();
  }

  [[nodiscard]] std::size_t FindLatColumn(std::string_view wanted) const {
    const Cells& candidates = wanted.empty() ? quantities_ : names_;
    if (Lower(wanted).starts_with("adjtime")) throw ReadError("adjTime is a setting, and not LAT");
    if (const auto lat = FindLat(candidates, wanted)) {
      return wanted.empty() ? Find(Lower(candidates[*lat])) : *lat;
    }
    throw WrongKind("this EnSite X table has no LAT column" +
                    (quantities_.empty() ? "" : ", but holds " + QuotedList(quantities_)) + ". " +
                    kRemedy);
  }

  // Of columns with one name, each has its own flag behind it.
  [[nodiscard]] std::size_t FindFlagOf(std::size_t column) const {
    if (column >= names_.size()) return std::string::npos;
    const std::string name = Lower(names_[column]) + " valid";
    const std::size_t behind = Find(name, column);
    return behind != std::string::npos ? behind : Find(name);
  }

 private:
  Cells names_;
  Cells quantities_;
};

void ReadPoints(Lines& lines, char separator, const Header& header, std::size_t lat, Draft& map) {
  const std::size_t x = header.Find("roving x");
  const std::size_t y = header.Find("roving y");
  const std::size_t z = header.Find("roving z");
  const std::size_t valid = header.FindFlagOf(lat);
  const std::size_t utilized = header.Find("utilized");
  const std::size_t label = header.Find("(point #)");
  const std::size_t beat = header.Find("freeze grp #");
  const std::size_t window_start = header.Find("left curtain (ms)");
  const std::size_t window_end = header.Find("right curtain (ms)");
  const std::size_t force = header.Find("force (g)");
  while (const auto line = lines.Next()) {
    const Cells cells = SplitCells(*line, separator);
    if (cells.empty()) continue;
    if (cells[0] == "EOF") break;
    const auto number = [&](std::size_t column) { return NumberAt(cells, column); };
    const auto is_off = [&](std::size_t flag) {
      return flag != std::string::npos && number(flag) != 1;
    };
    map.Add({.where = lines.Where(),
             .position = {number(x), number(y), number(z)},
             .lat = is_off(valid) ? kNan : number(lat),
             .label = std::string(CellAt(cells, label)),
             .beat = std::string(CellAt(cells, beat)),
             .objection = is_off(utilized) ? "not used in the map" : "",
             .window = {number(window_start), number(window_end)},
             .contact_force_g = number(force)});
  }
}

}  // namespace

Draft ReadEnsiteX(File& file, const ReadOptions& options) {
  // The signal files beside the maps are too large to unpack for nothing.
  const std::string name = file.NameBefore(".csv").value_or("");
  if (name.starts_with("Wave_") || Contains(name, "_Waveforms")) {
    throw WrongKind(std::string("this EnSite X file holds signals. ") + kRemedy);
  }
  const char separator = EnsiteSeparator(file.Content());
  Draft map = EnsiteDraft("ensite-x", file, options);
  map.lat_name_heeded = true;
  std::optional<std::uint32_t> announced;
  Lines lines(file.Content());
  while (const auto line = lines.Next()) {
    const Cells cells = SplitCells(*line, separator);
    const std::string key = Lower(CellAt(cells, 0));
    if (key == "map name:") map.map_name = Excerpt(CellAt(cells, 1));
    if (key == "# mapping pts:") announced = ParseCount(CellAt(cells, 1));
    if (std::ranges::count(cells, "roving x", Lower) == 0) continue;

    const Header header(cells);
    ReadPoints(lines, separator, header, header.FindLatColumn(options.lat_name), map);
    const std::size_t rows = map.touches.size() + map.skipped.size();
    if (announced > rows) {
      map.Note("The file announces more points than its " + std::to_string(rows) +
               ". It may be cut short.");
    }
    return map;
  }
  throw WrongKind(std::string("this EnSite X export has no mapping points. ") + kRemedy);
}

}  // namespace nexttouch::formats
