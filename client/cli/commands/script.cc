#include "client/cli/commands/script.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <map>
#include <utility>

#include "client/cli/commands/thinning.h"
#include "client/cli/export/record.h"
#include "client/cli/input.h"
#include "client/cli/output.h"
#include "client/feed/requests.h"
#include "nexttouch/wire/convert.h"

namespace nexttouch::cli {
namespace {

// A search that follows the advice hardly takes more steps. Sent one by one, they show where advice
// found no wall.
constexpr std::size_t kLongestSearch = 64;

// Without its folders, as a report may be passed on.
std::string InputName(const std::string& path) {
  if (path == "-") return "standard input";
  const std::filesystem::path whole = std::filesystem::absolute(path).lexically_normal();
  return (whole.has_filename() ? whole : whole.parent_path()).filename();
}

void TakeTouchesFromSurface(formats::Recording& map) {
  for (std::size_t i = 0; i < map.vertex_lat_ms.size(); ++i) {
    if (const std::optional<double>& lat_ms = map.vertex_lat_ms[i]) {
      map.touches.push_back({{map.mesh.vertices_mm[i], *lat_ms}, fmt::format("vertex {}", i), ""});
    }
  }
}

// Keeps as many touches as the map is worth, and says how many.
std::string Thin(formats::Recording& map) {
  if (!map.declarations.empty()) {
    throw UsageError("--interpolated is for one map, and this file declares a change");
  }
  std::vector<Touch> points;
  points.reserve(map.touches.size());
  for (const formats::RecordedTouch& recorded : map.touches) points.push_back(recorded.touch);
  std::vector<formats::RecordedTouch> kept;
  for (const std::size_t i : IndependentPoints(points)) {
    Touch& touch =
        kept.emplace_back(formats::RecordedTouch{points[i], map.touches[i].label, ""}).touch;
    touch.lat_sd_ms = std::hypot(touch.lat_sd_ms.value_or(0), kInterpolatedSdMs);
  }
  map.touches = std::move(kept);
  return fmt::format("; {} thinned to {}", Count(points.size(), "interpolated time"),
                     Count(map.touches.size(), "touch"));
}

// Whether `request` held that row.
bool Remove(const feed::Row& row, v1::GuideRequest& request) {
  const std::vector<feed::Row> rows = feed::RowsOf(request);
  const auto same = std::ranges::find_if(rows, [&](const feed::Row& earlier) {
    return earlier.position == row.position && feed::ReadsAs(row, earlier);
  });
  if (same == rows.end()) return false;
  if (row.kind == feed::Kind::kTouch) {
    request.mutable_touches()->DeleteSubrange(static_cast<int>(same - rows.begin()), 1);
  } else {
    request.Clear();
  }
  return true;
}

// A row that a later one withdraws is left out, so that a table means what it does to `stream`.
std::vector<v1::GuideRequest> RequestsOf(const formats::Recording& map) {
  const auto place = [](const feed::Row& row) {
    return std::array{row.position.x, row.position.y, row.position.z};
  };
  std::vector<v1::GuideRequest> requests;
  std::multimap<std::array<double, 3>, std::size_t> request_at;
  std::size_t withdrawn = 0;
  for (auto& [request, withdraws] : feed::ToItems(map)) {
    const std::vector<feed::Row> rows = feed::RowsOf(request);
    if (withdraws) {
      const auto [first, last] = request_at.equal_range(place(rows.front()));
      const auto remove = [&](const auto& at) { return Remove(rows.front(), requests[at.second]); };
      withdrawn += std::any_of(first, last, remove) ? 1 : 0;
      continue;
    }
    // The zones from before any change are in the session's start.
    if (!request.reference_changed() && !request.frame_moved()) request.clear_avoid();
    for (const feed::Row& row : rows) request_at.emplace(place(row), requests.size());
    requests.push_back(std::move(request));
  }
  std::erase_if(requests, [](const v1::GuideRequest& one) { return one.ByteSizeLong() == 0; });
  if (withdrawn > 0)
    Note("  Left out, as later rows withdraw them: " + Count(withdrawn, "row") + '.');
  return requests;
}

Script FromStudy(const ScriptFlags& flags, formats::Need need) {
  formats::Study files = ReadAndReport(flags.path, need, flags.session.anatomy, flags.read);
  Script script{MakeSessionStart(flags.session, files), {}, InputName(flags.path)};
  if (!files.map.map_name.empty()) script.input += ", map " + files.map.map_name;
  if (files.anatomy) script.input += " on " + InputName(flags.session.anatomy.path);
  const bool is_surface = !files.map.has_evidence();
  if (is_surface) TakeTouchesFromSurface(files.map);
  if (is_surface || flags.interpolated) {
    script.input += Thin(files.map);
    Note(fmt::format("  Its times are interpolated, and are worth about {}. Only those are sent.",
                     Count(files.map.touches.size(), "touch")));
  }
  v1::CreateSessionRequest& start = script.start.request;
  if (!start.has_anatomy() && !flags.no_anatomy && !files.map.mesh.triangles.empty()) {
    *start.mutable_anatomy() = wire::ToWire(files.map.mesh);
    Note("  Its surface is the session's anatomy.");
  }
  script.requests = RequestsOf(files.map);
  script.is_finished_map =
      is_surface || flags.interpolated || script.requests.size() > kLongestSearch;
  return script;
}

// A record's session holds its settings as they were last. One that a step changes starts unknown.
v1::CreateSessionRequest StartOf(const Record& record) {
  v1::CreateSessionRequest start;
  start.set_label(record.session.label());
  const v1::SessionOptions& last = record.session.options();
  v1::SessionOptions& options = *start.mutable_options() = last;
  if (record.session.has_axes()) *start.mutable_axes() = record.session.axes();
  for (const v1::Step& step : record.steps) {
    const v1::GuideRequest& request = step.request();
    if (request.has_ecg_onset_lat_ms() || request.forget_ecg_onset())
      options.clear_ecg_onset_lat_ms();
    if (request.has_cycle_length_ms() || request.forget_cycle_length())
      options.clear_cycle_length_ms();
    if (request.has_axes()) start.clear_axes();
  }
  if (options.has_ecg_onset_lat_ms() != last.has_ecg_onset_lat_ms() ||
      options.has_cycle_length_ms() != last.has_cycle_length_ms()) {
    Note("  Its ECG onset or cycle length is unknown until the step that sets it.");
  }
  return start;
}

// What a flag sets holds for the whole replay.
void ClearOverridden(const SessionFlags& flags, v1::GuideRequest& request) {
  if (flags.ecg_onset_lat_ms) {
    request.clear_ecg_onset_lat_ms();
    request.clear_forget_ecg_onset();
  }
  if (flags.cycle_length_ms) {
    request.clear_cycle_length_ms();
    request.clear_forget_cycle_length();
  }
  if (!flags.axes.empty()) request.clear_axes();
}

Script FromRecord(Record record, const ScriptFlags& flags) {
  Note(fmt::format("{}: the record of a session, {}",
                   flags.path == "-" ? "standard input" : flags.path,
                   Count(record.steps.size(), "step")));
  if (!record.damage.empty()) Note("  It is not whole: " + record.damage);
  const formats::Study files =
      ReadAndReport("", formats::Need::kTouches, flags.session.anatomy, flags.read);
  Script script{MakeSessionStart(flags.session, files), {}, InputName(flags.path)};
  const bool own_anatomy = !files.anatomy && !flags.no_anatomy;

  v1::CreateSessionRequest start = StartOf(record);
  if (own_anatomy && record.anatomy) *start.mutable_anatomy() = *std::move(record.anatomy);
  if (script.start.request.has_axes()) start.clear_axes();  // Merging would mix the two.
  start.MergeFrom(script.start.request);
  script.start.request = std::move(start);

  std::size_t shells_let_go = 0;
  for (v1::Step& step : record.steps) {
    v1::GuideRequest& request = script.requests.emplace_back(std::move(*step.mutable_request()));
    const bool let_go = request.has_anatomy() && request.anatomy().triangles().empty();
    if (let_go && own_anatomy) ++shells_let_go;
    if (let_go || !own_anatomy) request.clear_anatomy();
    ClearOverridden(flags.session, request);
  }
  if (shells_let_go > 0) {
    Note(fmt::format("  The server did not keep {}, so the advice there may differ.",
                     Count(shells_let_go, "earlier shell")));
  }
  return script;
}

}  // namespace

void DeclareScriptFlags(Flags command, ScriptFlags& flags) {
  command.Add("--no-anatomy", flags.no_anatomy, "Leave out the surface that comes with the file");
  DeclareSessionFlags(command, flags.session);
  DeclareReadFlags(command, flags.read);
}

Script LoadScript(const ScriptFlags& flags, formats::Need need) {
  std::optional<Record> record = ReadRecordJson(flags.path);
  if (record && flags.interpolated)
    throw UsageError("--interpolated is not for a session's record");
  return record ? FromRecord(*std::move(record), flags) : FromStudy(flags, need);
}

}  // namespace nexttouch::cli
