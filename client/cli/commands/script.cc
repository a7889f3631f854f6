#include "client/cli/commands/script.h"

#include <fmt/core.h>

#include <map>
#include <stdexcept>
#include <utility>

#include "client/cli/commands/steps.h"
#include "client/cli/export/record.h"
#include "client/cli/input.h"
#include "client/cli/interrupt.h"
#include "client/cli/output.h"
#include "nexttouch/wire/convert.h"

namespace nexttouch::cli {
namespace {

Script FromStudy(const ScriptFlags& flags) {
  const formats::Study files =
      ReadAndReport(flags.path, formats::Need::kTouches, flags.session.anatomy, flags.read);
  Script script{MakeSessionStart(flags.session, files), {}};
  v1::CreateSessionRequest& start = script.start.request;
  if (!start.has_anatomy() && !flags.no_anatomy && !files.map.mesh.triangles.empty()) {
    *start.mutable_anatomy() = wire::ToWire(files.map.mesh);
    Note("  Its surface is the session's anatomy.");
  }
  for (const formats::Stretch& stretch : formats::Stretches(files.map)) {
    if (stretch.declares()) script.requests.push_back(wire::ToWire(stretch.opening));
    for (const auto& beat : stretch.beats) script.requests.push_back(ToRequest(beat));
  }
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
  Script script{MakeSessionStart(flags.session, files), {}};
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

// Turns a record's ids into those of the new session. They differ after a gap in the record, a
// request that is turned down, or a zone from the command line.
class NewIds {
 public:
  [[nodiscard]] v1::GuideRequest Translate(const v1::GuideRequest& old) const {
    v1::GuideRequest request = old;
    request.clear_session_id();
    request.clear_sequence();
    for (v1::Touch& touch : *request.mutable_touches()) touch.clear_id();
    for (v1::Zone& zone : *request.mutable_avoid()) zone.clear_id();
    request.clear_retracted_touch_ids();
    for (const TouchId id : old.retracted_touch_ids()) {
      if (touches_.contains(id)) request.add_retracted_touch_ids(touches_.at(id));
    }
    request.clear_withdrawn_zone_ids();
    for (const ZoneId id : old.withdrawn_zone_ids()) {
      if (zones_.contains(id)) request.add_withdrawn_zone_ids(zones_.at(id));
    }
    request.clear_corrections();
    for (v1::Touch fix : old.corrections()) {
      if (!touches_.contains(fix.id())) {
        Note(fmt::format("Skipped the correction of touch {}, which is missing.", fix.id()));
        continue;
      }
      fix.set_id(touches_.at(fix.id()));
      *request.add_corrections() = std::move(fix);
    }
    return request;
  }

  void Learn(const v1::GuideRequest& old, const v1::GuideRequest& sent) {
    for (int i = 0; i < old.touches_size(); ++i)
      touches_[old.touches(i).id()] = sent.touches(i).id();
    for (int i = 0; i < old.avoid_size(); ++i) zones_[old.avoid(i).id()] = sent.avoid(i).id();
  }

 private:
  std::map<TouchId, TouchId> touches_;
  std::map<ZoneId, ZoneId> zones_;
};

}  // namespace

void DeclareScriptFlags(Flags command, ScriptFlags& flags) {
  command.Add("--no-anatomy", flags.no_anatomy, "Leave out the surface that comes with the file");
  DeclareSessionFlags(command, flags.session);
  DeclareReadFlags(command, flags.read);
}

Script LoadScript(const ScriptFlags& flags) {
  std::optional<Record> record = ReadRecordJson(flags.path);
  return record ? FromRecord(*std::move(record), flags) : FromStudy(flags);
}

std::vector<v1::Step> Play(const Script& script, client::Session& session,
                           const std::function<void(const v1::Step&)>& on_step) {
  std::vector<v1::Step> steps;
  NewIds ids;
  for (const v1::GuideRequest& old : script.requests) {
    ThrowIfInterrupted();
    const v1::GuideRequest request = ids.Translate(old);
    if (request.ByteSizeLong() == 0) continue;  // All that it changed has been left out.
    std::optional<v1::Step> step = SendStep(session, request);
    if (!step && (request.reference_changed() || request.frame_moved())) {
      throw std::runtime_error("without that declared change, the later touches would mislead");
    }
    if (!step) continue;
    ids.Learn(old, step->request());
    if (on_step) on_step(*step);
    steps.push_back(*std::move(step));
  }
  return steps;
}

}  // namespace nexttouch::cli
