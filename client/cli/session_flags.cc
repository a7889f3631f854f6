#include "client/cli/session_flags.h"

#include <algorithm>
#include <array>

#include "client/cli/input.h"
#include "client/cli/output.h"
#include "nexttouch/wire/convert.h"

namespace nexttouch::cli {
namespace {

constexpr std::array kStrategies{v1::STRATEGY_SIMPLE, v1::STRATEGY_COUPLED, v1::STRATEGY_POSTERIOR};

Mesh ReadAnatomy(const SessionFlags& session, const formats::ReadOptions& shared) {
  // The other options describe the command's main file.
  formats::ReadOptions options;
  options.length_unit = session.anatomy_unit.empty() ? shared.length_unit : session.anatomy_unit;
  options.map_name = shared.map_name;
  options.encoding = shared.encoding;
  return ReadAndReport(session.anatomy_path, formats::Need::kAnatomy, options).mesh;
}

}  // namespace

void DeclareSessionFlags(const Flags& command, SessionFlags& session, StrategyFlag strategy) {
  Flags flags = command.Section("Session");
  if (strategy == StrategyFlag::kDeclared) {
    flags.Add("--strategy", session.strategy, "How to choose touches (default: posterior)")
        .OneOf(StrategyNames());
  }
  flags.Add("--anatomy", session.anatomy_path, "The chamber's surface").Placeholder("FILE");
  flags.Add("--anatomy-unit", session.anatomy_unit, "Its unit, if not that of --length-unit")
      .Placeholder("um|mm|cm|m");
  flags.Add("--label", session.label, "Tells the session apart; never a patient's identity");
  flags.Add("--speed", session.speed_mm_per_ms, "Wave speed that simple and coupled assume")
      .Placeholder("MM/MS");
  flags.Add("--window-size", session.window_size, "Touches in the sliding window");
  flags.Add("--trim-count", session.trim_count, "Outliers that simple and coupled leave out");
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

v1::CreateSessionRequest MakeSessionRequest(const SessionFlags& session,
                                            const formats::ReadOptions& read_options) {
  v1::CreateSessionRequest request;
  request.set_label(session.label);
  v1::SessionOptions& options = *request.mutable_options();
  options.set_strategy(StrategyNamed(session.strategy));
  if (session.speed_mm_per_ms) options.set_speed_mm_per_ms(*session.speed_mm_per_ms);
  if (session.window_size) options.set_window_size(*session.window_size);
  if (session.trim_count) options.set_trim_count(*session.trim_count);
  if (!session.anatomy_path.empty()) {
    *request.mutable_anatomy() = wire::ToWire(ReadAnatomy(session, read_options));
  }
  return request;
}

}  // namespace nexttouch::cli
