#include "client/cli/session_flags.h"

#include <absl/strings/ascii.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_split.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "client/cli/output.h"
#include "nexttouch/wire/convert.h"

namespace nexttouch::cli {
namespace {

constexpr std::array kStrategies{v1::STRATEGY_SIMPLE, v1::STRATEGY_COUPLED, v1::STRATEGY_POSTERIOR};

// The label is all that follows the fourth comma.
Zone ParseZone(const std::string& text) {
  std::vector<std::string> fields = absl::StrSplit(text, absl::MaxSplits(',', 4));
  fields.resize(5);
  const auto number = [&](std::size_t i) {
    if (double value = 0; absl::SimpleAtod(fields[i], &value) && std::isfinite(value)) return value;
    throw UsageError("--avoid: \"" + text + "\" is not X,Y,Z,RADIUS or X,Y,Z,RADIUS,LABEL");
  };
  Zone zone{{number(0), number(1), number(2)}, number(3), fields[4]};
  if (Printable(zone.label) != zone.label) throw UsageError("--avoid: its label is not plain text");
  return zone;
}

void AddWhatTheFileStates(const formats::Recording& file, SessionStart& start) {
  if (file.cycle_length_ms)
    start.request.mutable_options()->set_cycle_length_ms(*file.cycle_length_ms);
  if (file.axes) *start.request.mutable_axes() = wire::ToWire(*file.axes);
  // Those after a declared change are sent with it.
  const std::size_t zone_count =
      file.declarations.empty() ? file.zones.size() : file.declarations.front().zones_before;
  for (const Zone& zone : std::span(file.zones).first(zone_count)) {
    // One export may be given both as the study and as its anatomy.
    if (std::ranges::find(start.zones, zone) == start.zones.end()) start.zones.push_back(zone);
  }
}

}  // namespace

void DeclareSessionFlags(const Flags& command, SessionFlags& session, StrategyFlag strategy) {
  Flags flags = command.Section("Session");
  if (strategy == StrategyFlag::kDeclared) {
    flags.Add("--strategy", session.strategy, "How to choose touches (default: posterior)")
        .OneOf(StrategyNames());
  }
  flags.Add("--anatomy", session.anatomy.path, "The chamber's surface").Placeholder("FILE");
  flags.Add("--anatomy-unit", session.anatomy.length_unit, "Its unit, if not that of --length-unit")
      .Placeholder("um|mm|cm|m");
  flags.Add("--anatomy-name", session.anatomy.names, "Its surfaces to take (default: all)")
      .Placeholder("NAME,...");
  flags.Add("--ecg-onset", session.ecg_onset_lat_ms, "The LAT at which the QRS or P wave starts")
      .Placeholder("MS");
  flags
      .Add("--cycle-length", session.cycle_length_ms, "The tachycardia's cycle, if LATs wrap round")
      .Placeholder("MS");
  flags.Add("--avoid", session.zones, "A ball to keep the catheter out of, in mm; may be repeated")
      .Placeholder("X,Y,Z,R[,LABEL]")
      .Unsplit();
  flags.Add("--axes", session.axes, "Where +x, +y and +z point in the patient, such as LPS or RAS")
      .Placeholder("LETTERS");
  flags.Add("--label", session.label, "Tells the session apart; never a patient's identity");
  flags.Add("--speed", session.speed_mm_per_ms, "Wave speed that simple and coupled assume")
      .Placeholder("MM/MS");
  flags.Add("--window-size", session.window_size, "Touches in the sliding window");
  flags.Add("--trim-count", session.trim_count, "Outliers that simple and coupled leave out");
}

bool SaysAnything(const SessionFlags& session) {
  return !(session.strategy + session.label + session.anatomy.path + session.axes).empty() ||
         !session.zones.empty() || session.speed_mm_per_ms || session.window_size ||
         session.trim_count || session.ecg_onset_lat_ms || session.cycle_length_ms;
}

std::vector<std::string> StrategyNames() {
  std::vector<std::string> names(kStrategies.size());
  std::ranges::transform(kStrategies, names.begin(), [](v1::Strategy s) { return ToText(s); });
  return names;
}

v1::Strategy StrategyNamed(const std::string& name) {
  for (const v1::Strategy strategy : kStrategies) {
    if (ToText(strategy) == name) return strategy;
  }
  return v1::STRATEGY_UNSPECIFIED;
}

PatientAxes AxesNamed(const std::string& letters) {
  const auto axis = [&](char towards, char away) {
    const auto part = [&](std::size_t i) -> double {
      const char letter = absl::ascii_toupper(letters[i]);
      return static_cast<int>(letter == towards) - static_cast<int>(letter == away);
    };
    const Point direction = letters.size() == 3 ? Point{part(0), part(1), part(2)} : Point{};
    if (Dot(direction, direction) == 1) return direction;
    throw UsageError("--axes: \"" + letters +
                     "\" is not three letters, one each of L or R, A or P, and S or I");
  };
  return {.left = axis('L', 'R'), .superior = axis('S', 'I'), .anterior = axis('A', 'P')};
}

SessionStart MakeSessionStart(const SessionFlags& session, const formats::Study& files) {
  const formats::AnatomySource& source = session.anatomy;
  if (source.path.empty() && !(source.length_unit.empty() && source.names.empty())) {
    throw UsageError("--anatomy-unit and --anatomy-name need --anatomy");
  }
  SessionStart start;
  v1::CreateSessionRequest& request = start.request;
  if (files.anatomy) {
    *request.mutable_anatomy() = wire::ToWire(files.anatomy->mesh);
    AddWhatTheFileStates(*files.anatomy, start);
  }
  AddWhatTheFileStates(files.map, start);

  request.set_label(session.label);
  v1::SessionOptions& options = *request.mutable_options();
  options.set_strategy(StrategyNamed(session.strategy));
  if (session.speed_mm_per_ms) options.set_speed_mm_per_ms(*session.speed_mm_per_ms);
  if (session.window_size) options.set_window_size(*session.window_size);
  if (session.trim_count) options.set_trim_count(*session.trim_count);
  if (session.ecg_onset_lat_ms) options.set_ecg_onset_lat_ms(*session.ecg_onset_lat_ms);
  if (session.cycle_length_ms) options.set_cycle_length_ms(*session.cycle_length_ms);
  if (!session.axes.empty()) *request.mutable_axes() = wire::ToWire(AxesNamed(session.axes));
  for (const std::string& zone : session.zones) start.zones.push_back(ParseZone(zone));
  return start;
}

client::Session StartSession(const client::Client& client, const SessionStart& start) {
  client::Session session = client.CreateSession(start.request);
  if (start.zones.empty()) return session;
  try {
    session.Apply({.avoid = start.zones});
  } catch (const client::Error& error) {
    // To go on would send the catheter where the user forbade it.
    if (error.code() == client::ErrorCode::kRejected) session.Close();
    throw;
  }
  return session;
}

}  // namespace nexttouch::cli
