#include "nexttouch/formats/read.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "client/formats/src/budget.h"
#include "client/formats/src/judgement.h"
#include "client/formats/src/surface.h"
#include "client/formats/src/survey.h"
#include "client/formats/src/table/table_parser.h"

namespace nexttouch::formats {
namespace {

using Maps = std::vector<Draft>;
using Names = std::vector<std::string>;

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

File Open(const std::filesystem::path& path) {
  return path == "-" ? File::StandardInput() : File::Open(path, path.filename());
}

Maps Survey(const std::filesystem::path& path, const ReadOptions& options) {
  const Budget budget;
  return Naming(path, [&] {
    if (path != "-" && std::filesystem::is_directory(path)) return SurveyFolder(path, options);
    File file = Open(path);
    return SurveyFile(file, options);
  });
}

bool HasSurface(const Recording& map) { return !map.mesh.triangles.empty(); }
bool HasTimes(const Recording& map) { return !map.touches.empty() || !map.vertex_lat_ms.empty(); }

Names MapNames(const Maps& maps) {
  Names names;
  for (const Draft& map : maps) names.push_back(map.map_name);
  return names;
}

bool Holds(const Maps& maps, const std::string& name) {
  return std::ranges::count(maps, name, &Draft::map_name) > 0;
}

// Points with no surface should not leave the user thinking that there was none to be had.
void NoteStraySurfaces(Maps& maps) {
  Names strays;
  for (const Draft& map : maps) {
    if (HasSurface(map) && !map.has_evidence()) strays.push_back(map.map_name);
  }
  for (Draft& map : maps) {
    if (strays.empty() || HasSurface(map) || !map.has_evidence()) continue;
    map.Note("No surface is known to be this map's own. If one of " + QuotedList(strays) +
             " is, give its file with --anatomy.");
  }
}

// `used_elsewhere` says that the name is meant for the command's other file.
void KeepNamed(Maps& maps, const std::string& name, bool used_elsewhere) {
  if (name.empty()) return;
  if (Holds(maps, name)) {
    std::erase_if(maps, [&](const Draft& map) { return map.map_name != name; });
  } else if (used_elsewhere) {
    return;
  } else if (maps.size() == 1 && maps[0].map_name.empty()) {
    maps[0].Note("--map-name was not used, as the file holds one map with no name.");
  } else {
    throw ReadError("--map-name " + Quoted(name) +
                    " is not among its maps: " + QuotedList(MapNames(maps)));
  }
}

void JoinAsChambers(Maps& maps) {
  for (std::size_t i = 1; i < maps.size(); ++i) maps[0].Absorb(maps[i]);
  if (maps.size() > 1) maps[0].map_name.clear();
  maps.erase(maps.begin() + 1, maps.end());
}

// Each name is that of a map, or of a chamber within one.
void KeepSurfaces(Maps& maps, const Names& wanted) {
  Names known;
  for (Draft& map : maps) {
    if (!HasSurface(map)) continue;
    if (!map.map_name.empty()) known.push_back(map.map_name);
    for (const NamedChamber& chamber : map.mesh.chambers) {
      if (chamber.name != map.map_name) known.push_back(chamber.name);
    }
    if (std::ranges::count(wanted, map.map_name) == 0) KeepChambers(map, wanted);
  }
  for (const std::string& name : wanted) {
    if (std::ranges::count(known, name) > 0) continue;
    throw ReadError("--anatomy-name " + Quoted(name) + " is not among its surfaces: " +
                    (known.empty() ? "none has a name" : QuotedList(known)));
  }
  std::erase_if(maps, std::not_fn(HasSurface));
  if (maps.empty()) throw ReadError("--anatomy-name leaves no surface");
  JoinAsChambers(maps);
}

std::string Lack(const std::vector<Recording>& maps, Need need) {
  std::string message = need == Need::kAnatomy ? "no surface to use." : "no touch to use.";
  for (const Recording& map : maps) {
    message += map.map_name.empty() ? " It holds " : " Map " + Quoted(map.map_name) + " holds ";
    message += Summary(map) + ".";
    for (const std::string& note : map.notes) message += " " + note;
  }
  if (need == Need::kTouches && !maps.front().vertex_lat_ms.empty()) {
    message +=
        " Times on a surface have no order. They are for `nexttouch suggest` and `simulate --map`.";
  }
  return message;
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

std::vector<Recording> ConcludeAll(Maps drafts) {
  std::vector<Recording> maps;
  maps.reserve(drafts.size());
  for (Draft& draft : drafts) maps.push_back(Conclude(std::move(draft)));
  return maps;
}

Recording Choose(Maps drafts, Need need) {
  // The surfaces of one file are the chambers of one heart. Those of a folder may be remaps.
  const auto is_chamber = [&](const Draft& map) {
    return map.file == drafts[0].file && !map.has_evidence() && HasSurface(map);
  };
  if (need != Need::kTouches && std::ranges::all_of(drafts, is_chamber)) JoinAsChambers(drafts);

  std::vector<Recording> maps = ConcludeAll(std::move(drafts));
  const std::size_t count = maps.size();
  if (count == 1) RequireNoDoubt(maps[0], need);
  const bool any_times = std::ranges::any_of(maps, HasTimes);
  if (need == Need::kTouchesOrTimes &&
      (!any_times || std::ranges::any_of(maps, &Recording::has_evidence))) {
    need = Need::kTouches;
  }
  const auto serves = [&](const Recording& map) {
    if (need == Need::kTouches) return map.has_evidence();
    if (need == Need::kAnatomy || !any_times) return HasSurface(map);
    return HasTimes(map);
  };
  if (std::ranges::none_of(maps, serves)) throw ReadError(Lack(maps, need));
  std::erase_if(maps, std::not_fn(serves));
  if (maps.size() > 1) {
    Names names;
    for (const Recording& map : maps) names.push_back(map.map_name);
    throw ReadError(std::string("it holds several maps. Choose ") +
                    (need == Need::kAnatomy ? "some with --anatomy-name, or " : "") +
                    "one with --map-name: " + QuotedList(names));
  }
  Recording& map = maps.front();
  RequireNoDoubt(map, need);
  if (need == Need::kMap && !map.declarations.empty()) {
    throw ReadError(
        "it declares a changed reference or a moved frame, so its touches are not one map. "
        "`replay` and `suggest` read it");
  }
  if (need == Need::kMap && !map.interventions.empty()) {
    map.notes.emplace_back(
        "Its paces and lesions are no part of a map of times, and are not used.");
  }
  if (count > 1) {
    map.notes.push_back("Took " + Quoted(map.map_name) + ", the only one of " +
                        std::to_string(count) + " maps that serves.");
  }
  return std::move(map);
}

// The other options describe the map's file.
ReadOptions AnatomyOptions(const AnatomySource& anatomy, const ReadOptions& shared) {
  ReadOptions options;
  options.length_unit = anatomy.length_unit.empty() ? shared.length_unit : anatomy.length_unit;
  options.map_name = shared.map_name;
  options.avoid_tags = shared.avoid_tags;
  options.tag_radius_mm = shared.tag_radius_mm;
  return options;
}

}  // namespace

void Validate(const ReadOptions& options) {
  LengthScale("", options);
  TimeScale("", options);
  ValidateTableOptions(options);
  const double no_lat = ParseNumber(options.no_lat).value_or(kNan);
  if (!IsOneOf(options.no_lat, {"", "none"}) && !(std::abs(no_lat) < 1e30)) {
    throw ReadError("--no-lat is " + Quoted(options.no_lat) + ", and must be a number or none");
  }
  if (std::isnan(options.tag_radius_mm) || options.tag_radius_mm < 0.1 ||
      options.tag_radius_mm > 200) {
    throw ReadError("--tag-radius must be from 0.1 to 200 mm");
  }
}

std::vector<Recording> ReadAll(const std::filesystem::path& path, const ReadOptions& options) {
  Validate(options);
  Maps maps = Survey(path, options);
  NoteStraySurfaces(maps);
  Naming(path, [&] { KeepNamed(maps, options.map_name, /*used_elsewhere=*/false); });
  return ConcludeAll(std::move(maps));
}

Recording Read(const std::filesystem::path& path, Need need, const ReadOptions& options) {
  if (path.empty()) throw ReadError("the file's name is empty");
  return ReadStudy(path, need, {}, options).map;
}

Study ReadStudy(const std::filesystem::path& path, Need need, const AnatomySource& anatomy,
                const ReadOptions& options) {
  const ReadOptions anatomy_options = AnatomyOptions(anatomy, options);
  Validate(options);
  Validate(anatomy_options);
  Maps maps = path.empty() ? Maps() : Survey(path, options);
  Maps surfaces = anatomy.path.empty() ? Maps() : Survey(anatomy.path, anatomy_options);
  const bool names_a_map = Holds(maps, options.map_name);
  const bool names_a_surface = anatomy.names.empty() && Holds(surfaces, options.map_name);
  if (surfaces.empty()) NoteStraySurfaces(maps);

  Study study;
  if (!maps.empty()) {
    study.map = Naming(path, [&] {
      KeepNamed(maps, options.map_name, names_a_surface);
      return Choose(std::move(maps), need);
    });
  }
  if (!surfaces.empty()) {
    study.anatomy = Naming(anatomy.path, [&] {
      if (anatomy.names.empty()) {
        KeepNamed(surfaces, options.map_name, names_a_map);
      } else {
        KeepSurfaces(surfaces, anatomy.names);
      }
      return Choose(std::move(surfaces), Need::kAnatomy);
    });
  }
  return study;
}

std::string ReadText(const std::filesystem::path& path) {
  return std::string(Open(path).Content());
}

std::string ReadHead(const std::filesystem::path& path) { return std::string(Open(path).Head()); }

}  // namespace nexttouch::formats
