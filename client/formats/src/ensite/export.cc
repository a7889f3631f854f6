// Joins an EnSite map's files of points with each other, and with its surface.

#include <algorithm>
#include <map>
#include <tuple>

#include "client/formats/src/ensite/ensite.h"
#include "client/formats/src/reader.h"

namespace nexttouch::formats {
namespace {

constexpr std::uint32_t kFirstEnsiteXVersion = 10;

// The major version, if the text starts like "Export File Version : 10.0R".
std::optional<std::uint32_t> Version(std::string_view head) {
  // A spreadsheet may have put a line above it.
  Lines lines(Trim(head));
  std::string line = Lower(lines.Next().value_or(""));
  if (!Contains(line, "file ")) line = Lower(lines.Next().value_or(""));
  const std::size_t digit = line.find_first_of("0123456789");
  const bool marked = Contains(line, "export file version") ||
                      (Contains(line, "st. jude medical") && Contains(line, "file revision"));
  if (!marked || digit == std::string::npos) return std::nullopt;
  return ParseCount(line.substr(digit, line.find_first_not_of("0123456789", digit) - digit));
}

bool IsGeometry(std::string_view head) {
  return Trim(head).starts_with('<') && (Contains(head, "<DIF>") || Contains(head, "<DIF "));
}

std::vector<Draft> JoinPoints(std::vector<EnsitePoints> files) {
  const auto map_of = [](const EnsitePoints& points) {
    return std::tuple(FolderOf(points.map.file), points.map.map_name, points.map.format);
  };
  std::ranges::sort(files, {}, [&](const EnsitePoints& points) {
    return std::tuple(map_of(points), points.number, points.map.file);
  });
  for (EnsitePoints& points : files) {
    if (points.total < 2 || files.size() < 2) continue;
    for (Skipped& point : points.map.skipped) point.where += " of " + Printable(points.map.file);
  }
  std::vector<Draft> maps;
  for (std::size_t first = 0, next = 1; first < files.size(); first = next++) {
    Draft& map = files[first].map;
    for (; next < files.size() && map_of(files[next]) == map_of(files[first]) &&
           files[next].number > files[next - 1].number;
         ++next) {
      map.Absorb(files[next].map);
    }
    if (next - first < files[first].total) {
      map.Note("Read only " + std::to_string(next - first) + " of the map's " +
               std::to_string(files[first].total) + " files. Give a folder that holds them all.");
    }
    maps.push_back(std::move(map));
  }
  return maps;
}

class EnsiteExport : public Export {
 public:
  using Export::Export;

  bool Recognises(File& file) const override {
    return Version(file.Head()).has_value() || IsGeometry(file.Head());
  }

  void Read(File& file) override {
    const std::optional<std::uint32_t> version = Version(file.Head());
    if (!version) {
      geometries_.emplace(file.name(), ReadEnsiteGeometry(file, options()));
    } else if (*version < kFirstEnsiteXVersion) {
      points_.push_back(ReadEnsitePrecision(file, *version, options()));
    } else {
      points_.push_back({ReadEnsiteX(file, options())});
    }
  }

  std::vector<Draft> Finish() override {
    std::vector<Draft> maps = JoinPoints(std::move(points_));
    std::map<std::string, std::vector<Draft*>> users;
    for (Draft& map : maps) {
      if (const auto geometry = GeometryOf(map)) users[*geometry].push_back(&map);
    }
    for (auto& [file, volumes] : geometries_) {
      for (Draft* const map : users[file]) {
        // Whether the surface has times is no matter for the points.
        const std::string doubt = map->time_doubt;
        for (const Draft& volume : volumes) map->Absorb(volume);
        map->time_doubt = doubt;
        map->Note("Its surface is from " + Quoted(file) + ".");
        if (users[file].size() > 1) map->vertex_lat_ms.clear();  // They could be any map's.
      }
      if (users[file].size() != 1) std::ranges::move(volumes, std::back_inserter(maps));
    }
    return maps;
  }

 private:
  // A surface does not name its map. It is the nearest that lies beside or above the points, and of
  // those the one that is exported with a map, before models of anatomy alone.
  [[nodiscard]] std::optional<std::string> GeometryOf(const Draft& map) const {
    std::map<std::pair<bool, std::size_t>, std::vector<std::string>> ranked;
    for (const auto& [file, volumes] : geometries_) {
      const std::string folder = FolderOf(file);
      if (!map.file.starts_with(folder)) continue;
      const std::string name = Lower(file.substr(folder.size()));
      const bool is_maps = name.starts_with("dxlandmarkgeo") ||
                           name.starts_with("contact_mapping_model") ||
                           !volumes.front().vertex_lat_ms.empty();
      ranked[{is_maps, folder.size()}].push_back(file);
    }
    if (ranked.empty() || ranked.rbegin()->second.size() > 1) return std::nullopt;
    return ranked.rbegin()->second.front();
  }

  std::vector<EnsitePoints> points_;
  std::map<std::string, std::vector<Draft>> geometries_;  // The volumes of each file.
};

}  // namespace

Draft EnsiteDraft(std::string format, const File& file, const ReadOptions& options) {
  Draft map(std::move(format), options);
  map.file = file.name();
  map.axes = kLpsAxes;
  return map;
}

char EnsiteSeparator(std::string_view content) {
  const std::size_t at = content.find_first_of(",;\t", content.find("oving x"));
  return at == std::string_view::npos ? ',' : content[at];
}

std::unique_ptr<Export> MakeEnsiteExport(const ReadOptions& options, const std::string& given) {
  return std::make_unique<EnsiteExport>(options, given);
}

}  // namespace nexttouch::formats
