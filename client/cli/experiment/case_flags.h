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
#include "nexttouch/simulation/search.h"

namespace nexttouch::cli {

struct ExperimentFlags {
  std::string map_path;
  std::string chamber;  // Empty, with no map, is the ventricle.
  std::string heart;    // Empty is a plain focus, or the map's own times.
  std::string catheter = "tip";
  std::string beats = "timed";
  std::uint32_t burns = 0;
  std::optional<double> lesion_radius_mm;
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
simulation::Protocol ChosenProtocol(const ExperimentFlags& flags);

// Only the noise that the chosen beats can have. Throws UsageError if a flag asks for other.
simulation::Noise ChosenNoise(const ExperimentFlags& flags);

// The paper's strategies use no paces or lesions.
bool NeedsPosterior(const simulation::Protocol& protocol);

// Throws UsageError for flags that the chosen beats or burns would leave with no effect.
void CheckProtocol(const ExperimentFlags& flags, v1::Strategy strategy);

// The strategy that --strategy names, or else the default.
v1::Strategy ChosenStrategy(const ExperimentFlags& flags);

// "A simulated focus beside a line of block", to which "in the atrium" can be added.
std::string Describe(simulation::Heart heart);

// A sentence on paces and one on burns, each after ".\n". Empty if it has neither.
std::string Describe(const simulation::Protocol& protocol);

// "LAT 2 ms, false readings 5%", or "none".
std::string Describe(const simulation::Noise& noise);

// " that ends 40 mm from the start", to follow "anatomy". Empty if it is the whole wall.
std::string DescribeShell(const simulation::Noise& noise);

// As --skin spells it.
std::string NameOf(simulation::Skin skin);

}  // namespace nexttouch::cli
