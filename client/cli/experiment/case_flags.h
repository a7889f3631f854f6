#pragma once

// The flags that demo, simulate and study share, and what they stand for in the simulator.

#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "client/cli/command_line.h"
#include "client/cli/connection.h"
#include "client/cli/session_flags.h"
#include "nexttouch/formats/read.h"
#include "nexttouch/simulation/hearts.h"
#include "nexttouch/simulation/operator.h"

namespace nexttouch::cli {

struct ExperimentFlags {
  std::string map_path;
  std::string chamber;  // Empty, with no map, is the ventricle.
  std::string heart;    // Empty is a plain focus, or the map's own times.
  std::string catheter = "tip";
  std::uint64_t seed = 1;
  bool with_anatomy = false;
  bool informed = false;

  std::string noise = "clean";
  std::map<std::string, std::optional<double>> levels;  // By flag. Each overrides the preset.
  std::optional<double> shell_mm;
  std::string skin;  // Empty is that of the preset.

  SessionFlags session;
  formats::ReadOptions read;
  ConnectionFlags connection;
};

void DeclareExperimentFlags(const Flags& command, ExperimentFlags& experiment,
                            StrategyFlag strategy = StrategyFlag::kDeclared);

simulation::Heart ChosenHeart(const ExperimentFlags& flags);
simulation::Catheter ChosenCatheter(const ExperimentFlags& flags);
simulation::Noise ChosenNoise(const ExperimentFlags& flags);

// The strategy that --strategy names, or else the default.
v1::Strategy ChosenStrategy(const ExperimentFlags& flags);

// "A simulated focus beside a line of block", to which "in the atrium" can be added.
std::string Describe(simulation::Heart heart);

// "LAT 2 ms, false readings 5%", or "none".
std::string Describe(const simulation::Noise& noise);

// " that ends 40 mm from the start", to follow "anatomy". Empty if it is the whole wall.
std::string DescribeShell(const simulation::Noise& noise);

// As --skin spells it.
std::string NameOf(simulation::Skin skin);

}  // namespace nexttouch::cli
