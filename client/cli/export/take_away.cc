#include "client/cli/export/take_away.h"

#include <unistd.h>

#include <algorithm>
#include <map>
#include <sstream>
#include <stdexcept>
#include <utility>

#include "client/cli/export/csv.h"
#include "client/cli/export/html.h"
#include "client/cli/export/present.h"
#include "client/cli/export/surface.h"
#include "client/cli/file_name.h"
#include "client/cli/output.h"
#include "nexttouch/wire/convert.h"

namespace nexttouch::cli {
namespace {

std::string FormatOf(const std::string& path, const std::string& asked) {
  if (asked.empty()) {
    const std::string ending = CheckOutputName(
        "--output", path, {".csv", ".json", ".html", ".vtp", ".vtu", ".svg", ".txt"});
    return ending == ".txt" ? "csv" : ending.substr(1);
  }
  // The last four endings promise no format.
  CheckOutputName("--format " + asked, path,
                  {asked == "touches" ? ".csv" : '.' + asked, ".txt", ".dat", ".out", ".tmp"});
  return asked;
}

constexpr const char* kStaleAnatomy =
    "The anatomy is where it was before a move whose size is not known.";

// The last map, on a surface that is in the frame of the last advice unless `is_stale`.
struct LastMap {
  LastMap(const client::Client& client, const Record& record) {
    const std::uint64_t sequence =
        record.steps.empty() ? 0 : record.steps.back().request().sequence();
    map = client.GetMap(record.session.id(), {.sequence = sequence, .include_anatomy = true});
    if (map.is_patch()) return;
    const std::optional<Motion> motion =
        Present(record.steps).AnatomyMotion(map.anatomy_sequence());
    is_stale = !motion;
    if (is_stale) return;
    Mesh mesh = wire::FromWire(map.anatomy());
    for (Point& vertex : mesh.vertices_mm) vertex = Moved(vertex, *motion);
    *map.mutable_anatomy() = wire::ToWire(mesh);
  }

  v1::GetMapResponse map;
  bool is_stale = false;
};

// Adds each touch where it now is, and says so.
void AddTouches(const std::vector<StandingTouch>& standing, const Present& present, Scene& scene) {
  std::map<std::size_t, std::vector<Touch>> beats;
  std::size_t moved = 0;
  std::size_t left_out = 0;
  for (const StandingTouch& entry : standing) {
    const std::optional<Point> place = present.Place(entry.touch);
    if (!place) {
      ++left_out;
      continue;
    }
    // A picture compares LATs only within a beat, so their reference does not matter.
    Touch& touch = beats[entry.beat].emplace_back(wire::FromWire(entry.touch));
    if (std::exchange(touch.position, *place) != *place) ++moved;
  }
  for (auto& [number, beat] : beats) scene.beats.push_back(std::move(beat));
  if (moved > 0) scene.caption += " Moved to the latest frame: " + Count(moved, "touch") + '.';
  if (left_out > 0) {
    scene.caption += " Not drawn: " + Count(left_out, "touch") + " from before a move.";
  }
}

void AddZones(const Record& record, Scene& scene) {
  const auto& moved_zones = scene.advice.moved_zones();
  for (const v1::Zone& sent : StandingZones(record.steps)) {
    Zone& zone = scene.zones.emplace_back(wire::FromWire(sent));
    const auto moved = std::ranges::find(moved_zones, sent.id(), &v1::MovedZone::zone_id);
    if (moved == moved_zones.end()) continue;
    zone.centre = wire::FromWire(moved->centre());
    zone.radius_mm += moved->doubt_mm();
  }
  if (!moved_zones.empty()) {
    scene.caption += " Zones from before a move are moved, and widened by the doubt in that.";
  }
}

Scene FittedScene(const Record& record, const LastMap& last) {
  const v1::GetMapResponse& map = last.map;
  const std::vector<StandingTouch> standing = StandingTouches(record.steps);
  const v1::Session& session = record.session;
  Scene scene;
  scene.title = session.label().empty() ? "Session " + session.id() : session.label();
  scene.caption = Tally(standing) + ". The colours are a fit to them, on " +
                  (map.is_patch() ? "the wall that they outline" : "the anatomy") +
                  ", and fade where they are a guess.";
  if (last.is_stale) scene.caption.append(" ").append(kStaleAnatomy);
  scene.wall = wire::FromWire(map.anatomy());
  scene.lat_ms.assign(map.lat_ms().begin(), map.lat_ms().end());
  scene.lat_sd_ms.assign(map.lat_sd_ms().begin(), map.lat_sd_ms().end());
  if (session.has_axes()) scene.up = wire::FromWire(session.axes().superior());
  if (!record.steps.empty()) scene.advice = record.steps.back().proposal();
  AddTouches(standing, Present(record.steps), scene);
  AddZones(record, scene);
  return scene;
}

std::string Content(const std::string& format, const client::Client& client, const Record& record,
                    const std::optional<Scene>& scene) {
  if (format == "csv") return RecordCsv(record);
  if (format == "touches") return StandingTouchesCsv(record);
  if (format == "json") return RecordJson(record);
  if (format == "html") return RecordHtml(client, record, scene ? scene->truth : std::nullopt);
  if (format == "svg")
    return Picture(scene ? *scene : FittedScene(record, LastMap(client, record)));
  const LastMap last(client, record);
  if (last.is_stale) Note(kStaleAnatomy);
  return SurfaceXml(record, last.map, last.is_stale,
                    format == "vtp" ? VtkDataSet::kPolyData : VtkDataSet::kUnstructuredGrid);
}

// A terminal must not act on a label's control characters.
void Deliver(const std::string& path, const std::string& content) {
  if (path != "-" || isatty(STDOUT_FILENO) == 0) {
    WriteFile(path, content);
    return;
  }
  std::istringstream lines(content);
  for (std::string line; std::getline(lines, line);) Print(Printable(line));
}

}  // namespace

void DeclareTakeAwayFlags(Flags command, TakeAwayFlags& flags) {
  command
      .Add("--output", flags.paths,
           "Save as .html, .vtp, .vtu, .svg, .json or .csv; may be repeated")
      .Placeholder("FILE")
      .Unsplit();
  command.Add("--picture", flags.picture_path, "Draw the map, the touches and the estimate")
      .Placeholder("FILE.svg");
}

std::vector<std::string> FormatNames() {
  return {"csv", "json", "touches", "html", "vtp", "vtu", "svg"};
}

TakeAway::TakeAway(const TakeAwayFlags& flags, const std::vector<std::string>& inputs) {
  for (const std::string& path : flags.paths) {
    outputs_.push_back({path, FormatOf(path, flags.format)});
    if (outputs_.back().format == "html") RequireOfflinePage();
  }
  if (!flags.picture_path.empty()) {
    CheckOutputName("--picture", flags.picture_path, {".svg"});
    outputs_.push_back({flags.picture_path, "svg"});
  }
  for (const Output& output : outputs_) ProtectInputs({output.path}, inputs);
}

void TakeAway::Write(const client::Client& client, const std::string& session_id,
                     const std::optional<Scene>& scene) const {
  if (outputs_.empty()) return;
  const bool with_anatomy = std::ranges::any_of(outputs_, [](const Output& output) {
    return output.format == "json" || output.format == "html";
  });
  const Record record = FetchRecord(client, session_id, with_anatomy);
  for (const auto& [path, format] : outputs_) Deliver(path, Content(format, client, record, scene));
  if (!record.damage.empty()) {
    throw std::runtime_error("wrote the " + Count(record.steps.size(), "step") +
                             " that could be read, but " + record.damage);
  }
}

}  // namespace nexttouch::cli
