#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "client/cli/command_line.h"
#include "nexttouch/client/client.h"
#include "nexttouch/formats/read.h"

namespace nexttouch::cli {

// The flags of every command that starts a session.
struct SessionFlags {
  std::string strategy;  // Empty is the server's default.
  std::optional<double> speed_mm_per_ms;
  std::optional<std::uint32_t> window_size;
  std::optional<std::uint32_t> trim_count;
  std::optional<double> ecg_onset_lat_ms;
  std::optional<double> cycle_length_ms;
  std::string label;
  formats::AnatomySource anatomy;
  std::vector<std::string> zones;  // Each X,Y,Z,RADIUS[,LABEL].
  std::string axes;                // Such as "LPS".
};

enum class StrategyFlag : std::uint8_t { kDeclared, kLeftToCommand };

void DeclareSessionFlags(const Flags& command, SessionFlags& session,
                         StrategyFlag strategy = StrategyFlag::kDeclared);

// Whether any of the flags was given.
bool SaysAnything(const SessionFlags& session);

// The names that --strategy takes, and what each stands for. No name is the server's default.
std::vector<std::string> StrategyNames();
v1::Strategy StrategyNamed(const std::string& name);

// The axes of a frame whose +x, +y and +z point as three letters say: one each of L or R, A or P,
// and S or I. Throws UsageError.
PatientAxes AxesNamed(const std::string& letters);

// All that a session is told before its first touch.
struct SessionStart {
  v1::CreateSessionRequest request;
  std::vector<Zone> zones;
};

// What the flags say, or else the files. The anatomy is that of --anatomy, never the map's own.
SessionStart MakeSessionStart(const SessionFlags& session, const formats::Study& files);

// Creates the session, and sends any zones as its first request.
client::Session StartSession(const client::Client& client, const SessionStart& start);

}  // namespace nexttouch::cli
