#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "client/cli/command_line.h"
#include "nexttouch/formats/read.h"
#include "nexttouch/v1/guidance.pb.h"

namespace nexttouch::cli {

// The flags of every command that starts a session.
struct SessionFlags {
  std::string strategy;  // Empty is the server's default.
  std::optional<double> speed_mm_per_ms;
  std::optional<std::uint32_t> window_size;
  std::optional<std::uint32_t> trim_count;
  std::string label;
  std::string anatomy_path;
  std::string anatomy_unit;
};

enum class StrategyFlag : std::uint8_t { kDeclared, kLeftToCommand };

void DeclareSessionFlags(const Flags& command, SessionFlags& session,
                         StrategyFlag strategy = StrategyFlag::kDeclared);

// The names that --strategy takes, and what each stands for. No name is the server's default.
std::vector<std::string> StrategyNames();
v1::Strategy StrategyNamed(const std::string& name);

// Reads --anatomy, if it was given.
v1::CreateSessionRequest MakeSessionRequest(const SessionFlags& session,
                                            const formats::ReadOptions& read_options);

}  // namespace nexttouch::cli
