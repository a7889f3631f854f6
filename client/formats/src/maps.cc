#include "client/formats/src/maps.h"

#include <algorithm>
#include <iterator>
#include <map>
#include <tuple>

#include "client/formats/src/text.h"

namespace nexttouch::formats {
namespace {

std::string Folder(const FoundPart& found) {
  return found.file.substr(0, found.file.rfind('/') + 1);
}

auto MapKey(const FoundPart& found) {
  return std::tuple(Folder(found), found.part.recording.map_name, found.part.recording.format);
}

template <class T>
void Append(std::vector<T>& to, const std::vector<T>& more) {
  to.insert(to.end(), more.begin(), more.end());
}

// A further file of the same points, or the surface to go with them.
bool Continues(const FoundPart& map, const FoundPart& next) {
  const Recording& first = map.part.recording;
  const Recording& second = next.part.recording;
  if (MapKey(map) != MapKey(next)) return false;
  if (first.format != "carto") return next.part.number > map.part.number;
  // A spare copy of either file is a map of its own, and does not double the points.
  const auto has_surface = [](const Recording& part) { return !part.mesh.triangles.empty(); };
  return has_surface(first) != has_surface(second) &&
         (first.touches.empty() || second.touches.empty());
}

void Absorb(Recording& map, const Recording& more) {
  Append(map.touches, more.touches);
  Append(map.skipped, more.skipped);
  Append(map.notes, more.notes);
  if (more.mesh.vertices_mm.empty()) return;
  map.mesh = more.mesh;
  map.vertex_lat_ms = more.vertex_lat_ms;
}

std::vector<FoundPart> JoinFiles(std::vector<FoundPart> parts) {
  std::vector<std::size_t> order(parts.size());
  for (std::size_t i = 0; i < order.size(); ++i) order[i] = i;
  std::ranges::sort(order, {}, [&](std::size_t i) {
    return std::tuple(MapKey(parts[i]), parts[i].part.number, parts[i].file, i);
  });
  std::vector<FoundPart> maps;
  std::vector<std::size_t> file_counts;
  for (const std::size_t i : order) {
    FoundPart& next = parts[i];
    if (next.part.total > 1 && !next.file.empty()) {
      for (Skipped& point : next.part.recording.skipped)
        point.where += " of " + Printable(next.file);
    }
    if (!maps.empty() && Continues(maps.back(), next)) {
      Absorb(maps.back().part.recording, next.part.recording);
      maps.back().part.number = next.part.number;
      ++file_counts.back();
    } else {
      maps.push_back(std::move(next));
      file_counts.push_back(1);
    }
  }
  for (std::size_t i = 0; i < maps.size(); ++i) {
    if (file_counts[i] >= maps[i].part.total) continue;
    maps[i].part.recording.notes.push_back("Read only " + std::to_string(file_counts[i]) +
                                           " of the map's " + std::to_string(maps[i].part.total) +
                                           " files. Give a folder that holds them all.");
  }
  return maps;
}

// EnSite's surface does not name its map, so it goes with the points only where it is the only
// surface, and lies beside or above them.
void AttachEnsiteSurface(std::vector<FoundPart>& maps) {
  const auto is_surface = [](const FoundPart& map) {
    return map.part.recording.format == "ensite-geometry";
  };
  if (std::ranges::count_if(maps, is_surface) != 1) return;
  const auto surface = std::ranges::find_if(maps, is_surface);
  const auto has_its_points = [&](const FoundPart& map) {
    return map.part.recording.format.starts_with("ensite") && !is_surface(map) &&
           map.file.starts_with(Folder(*surface));
  };
  const auto count = std::ranges::count_if(maps, has_its_points);
  for (FoundPart& map : maps) {
    if (!has_its_points(map)) continue;
    Absorb(map.part.recording, surface->part.recording);
    if (count > 1) map.part.recording.vertex_lat_ms.clear();  // They could be any map's.
  }
  if (count == 1) maps.erase(surface);
}

void NameApart(std::vector<FoundPart>& maps) {
  std::map<std::string, int> uses;
  for (const FoundPart& map : maps) ++uses[map.part.recording.map_name];
  std::map<std::string, int> given;
  for (FoundPart& map : maps) {
    std::string& name = map.part.recording.map_name;
    if (!map.file.empty() && (name.empty() || uses[name] > 1)) {
      name = Printable(map.part.recording.format == "carto" ? Folder(map).append(name) : map.file);
    }
    if (const int nth = ++given[name]; nth > 1 || name.empty()) name += "#" + std::to_string(nth);
  }
}

}  // namespace

std::vector<Recording> JoinParts(std::vector<FoundPart> parts) {
  std::vector<FoundPart> maps = JoinFiles(std::move(parts));
  AttachEnsiteSurface(maps);
  if (maps.size() > 1) NameApart(maps);
  std::vector<Recording> recordings;
  recordings.reserve(maps.size());
  for (FoundPart& map : maps) recordings.push_back(std::move(map.part.recording));
  return recordings;
}

}  // namespace nexttouch::formats
