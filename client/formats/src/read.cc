#include "nexttouch/formats/read.h"

#include <algorithm>

#include "client/formats/src/survey.h"
#include "client/formats/src/table/table_parser.h"
#include "client/formats/src/text.h"

namespace nexttouch::formats {
namespace {

// Runs `read`, and puts the file's name before any complaint.
template <class Function>
auto Naming(const std::filesystem::path& path, const Function& read) {
  const std::string prefix = (path == "-" ? "standard input" : Printable(path.native())) + ": ";
  try {
    return read();
  } catch (const ReadError& error) {
    throw ReadError(prefix + error.what());
  } catch (const std::filesystem::filesystem_error& error) {
    throw ReadError(prefix + error.code().message());
  }
}

std::string Names(const std::vector<Recording>& maps) {
  std::vector<std::string> names;
  names.reserve(maps.size());
  for (const Recording& map : maps) names.push_back(map.map_name);
  return QuotedList(names);
}

std::vector<Recording> Survey(const std::filesystem::path& path, const ReadOptions& options) {
  if (path != "-" && std::filesystem::is_directory(path)) return SurveyFolder(path, options);
  File file = path == "-" ? File::StandardInput() : File::Open(path, path.filename());
  return SurveyFile(file, options);
}

std::vector<Recording> NamedMaps(const std::filesystem::path& path, const ReadOptions& options) {
  std::vector<Recording> maps = Survey(path, options);
  // One set of options serves a study and its anatomy, which may have no name.
  if (options.map_name.empty() || (maps.size() == 1 && maps[0].map_name.empty())) return maps;
  const std::string names = Names(maps);
  std::erase_if(maps, [&](const Recording& map) { return map.map_name != options.map_name; });
  if (maps.empty()) {
    throw ReadError("--map-name " + Quoted(options.map_name) + " is not among its maps: " + names);
  }
  return maps;
}

bool Meets(const Recording& map, Need need) {
  return (need != Need::kAnatomy && !map.touches.empty()) ||
         (need != Need::kTouches && !map.mesh.triangles.empty());
}

void RequireNoDoubt(const Recording& map, Need need) {
  if (!map.length_doubt.empty()) {
    // --length-unit would scale the touches as well.
    throw ReadError(need == Need::kAnatomy
                        ? ReplaceAll(map.length_doubt, "Pass --length-unit", "Pass --anatomy-unit")
                        : map.length_doubt);
  }
  if (!map.time_doubt.empty() && need != Need::kAnatomy) throw ReadError(map.time_doubt);
}

std::string Lack(const std::vector<Recording>& maps, Need need) {
  std::string message = need == Need::kAnatomy ? "no surface to use." : "no touch to use.";
  for (const Recording& map : maps) {
    message += map.map_name.empty() ? " It holds " : " Map " + Quoted(map.map_name) + " holds ";
    message += Summary(map) + ".";
    for (const std::string& note : map.notes) message += " " + note;
  }
  if (need == Need::kTouches && !maps.front().vertex_lat_ms.empty()) {
    message += " Times on a surface are for `nexttouch simulate --map`.";
  }
  return message;
}

Recording Choose(std::vector<Recording> maps, Need need) {
  const std::size_t count = maps.size();
  if (count == 1) RequireNoDoubt(maps[0], need);
  const auto meets = [&](const Recording& map) { return Meets(map, need); };
  if (std::ranges::none_of(maps, meets)) throw ReadError(Lack(maps, need));
  std::erase_if(maps, std::not_fn(meets));
  if (maps.size() > 1) {
    throw ReadError("it holds several maps. Choose one with --map-name: " + Names(maps));
  }
  Recording& map = maps.front();
  RequireNoDoubt(map, need);
  if (count > 1) {
    map.notes.push_back("Took " + Quoted(map.map_name) + ", the only one of " +
                        std::to_string(count) + " maps that serves.");
  }
  return std::move(map);
}

}  // namespace

void Validate(const ReadOptions& options) { const TableParser parser(options); }

std::vector<Recording> ReadAll(const std::filesystem::path& path, const ReadOptions& options) {
  Validate(options);
  return Naming(path, [&] { return NamedMaps(path, options); });
}

Recording Read(const std::filesystem::path& path, Need need, const ReadOptions& options) {
  Validate(options);
  return Naming(path, [&] { return Choose(NamedMaps(path, options), need); });
}

Study ReadStudy(const std::filesystem::path& path, Need need, const AnatomySource& anatomy,
                const ReadOptions& options) {
  Study study;
  if (!path.empty()) study.map = Read(path, need, options);
  if (anatomy.path.empty()) return study;
  // The other options describe the map's file.
  ReadOptions own;
  own.length_unit = anatomy.length_unit.empty() ? options.length_unit : anatomy.length_unit;
  own.map_name = anatomy.names.empty() ? options.map_name : anatomy.names.front();
  own.encoding = options.encoding;
  study.anatomy = Read(anatomy.path, Need::kAnatomy, own);
  return study;
}

}  // namespace nexttouch::formats
