#pragma once

// What demo, simulate and study share: a case to search, and a search of it through a server.

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "client/cli/command_line.h"
#include "client/cli/connection.h"
#include "client/cli/session_flags.h"
#include "nexttouch/formats/read.h"
#include "nexttouch/simulation/search.h"

namespace nexttouch::cli {

struct ExperimentFlags {
  std::string map_path;
  std::string chamber;  // Empty, with no map, is the ventricle.
  std::uint64_t seed = 1;
  bool with_anatomy = false;

  std::string noise = "clean";  // The levels below override it.
  std::optional<double> lat_noise_ms;
  std::optional<double> position_noise_mm;
  std::optional<double> steering_error_mm;
  std::optional<double> outlier_share;
  std::optional<double> stray_share;

  SessionFlags session;
  formats::ReadOptions read;
  ConnectionFlags connection;
};

void DeclareExperimentFlags(const Flags& command, ExperimentFlags& experiment,
                            StrategyFlag strategy = StrategyFlag::kDeclared);

// One seed's map, and with it one place for the first catheter.
struct Case {
  simulation::ActivationMap map;
  std::uint64_t seed = 0;
};

class Experiment {
 public:
  // Reads the files, then finds or starts the server.
  explicit Experiment(const ExperimentFlags& flags);

  [[nodiscard]] const Connection& connection() const { return connection_; }
  [[nodiscard]] const simulation::Noise& noise() const { return noise_; }
  [[nodiscard]] const std::string& map_name() const { return map_name_; }
  [[nodiscard]] bool measured() const { return !map_.source.empty(); }
  [[nodiscard]] bool has_anatomy() const { return request_.has_anatomy(); }

  // Two lines on the map, the anatomy and the noise.
  [[nodiscard]] std::string Description() const;

  [[nodiscard]] Case MakeCase(std::uint64_t seed) const;

  struct Run {
    std::string session_id;  // Of a closed session.
    simulation::Search search;
  };

  // A search with `on_step` is one that the user follows, so --view shows and paces it.
  [[nodiscard]] Run Search(
      const Case& given, v1::Strategy strategy,
      const std::function<void(const simulation::Search&)>& on_step = {}) const;

 private:
  std::string map_name_;
  simulation::ActivationMap map_;  // Only the mesh, if each seed simulates a focus on it.
  simulation::Noise noise_;
  v1::CreateSessionRequest request_;
  Connection connection_;
};

// The strategy that --strategy names, or else the default.
v1::Strategy ChosenStrategy(const ExperimentFlags& flags);

// How a search ended, in a sentence or two.
std::string Ending(const simulation::Search& search);

}  // namespace nexttouch::cli
