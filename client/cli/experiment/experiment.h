#pragma once

// What demo, simulate and study share: a case to search, and a search of it through a server.

#include <cstdint>
#include <functional>
#include <string>

#include "client/cli/connection.h"
#include "client/cli/experiment/case_flags.h"
#include "client/cli/picture/picture.h"
#include "nexttouch/simulation/search.h"

namespace nexttouch::cli {

// One seed's map, and with it one place for the first catheter.
struct Case {
  simulation::ActivationMap map;
  std::uint64_t seed = 0;
};

class Experiment {
 public:
  // Reads the files, then finds or starts the server.
  explicit Experiment(const ExperimentFlags& flags);

  [[nodiscard]] const ExperimentFlags& flags() const { return flags_; }
  [[nodiscard]] const Connection& connection() const { return connection_; }
  [[nodiscard]] const simulation::Noise& noise() const { return noise_; }
  [[nodiscard]] const simulation::Protocol& protocol() const { return protocol_; }
  [[nodiscard]] std::string map_name() const;
  [[nodiscard]] std::string heart_name() const;  // As --heart spells it, or "measured".
  [[nodiscard]] bool measured() const { return !inputs_.map.source.empty(); }
  [[nodiscard]] bool has_anatomy() const;

  // A few lines on the map, on what the search is told, and on the noise.
  [[nodiscard]] std::string Description() const;

  // Throws UsageError if the search would pace a case that cannot be paced.
  [[nodiscard]] Case MakeCase(std::uint64_t seed) const;

  struct Run {
    std::string session_id;  // Of a closed session.
    simulation::Search search;
  };

  // A search with `on_step` is one that the user follows, so --view shows and paces it.
  [[nodiscard]] Run Search(
      const Case& given, v1::Strategy strategy,
      const std::function<void(const simulation::Search&)>& on_step = {}) const;

  // The search over the true map.
  [[nodiscard]] Scene SceneOf(const Case& given, v1::Strategy strategy,
                              const simulation::Search& search) const;

 private:
  struct Inputs {
    simulation::ActivationMap map;  // Only the mesh, if each seed simulates a heart on it.
    SessionStart start;             // What all cases share.
  };
  static Inputs Load(const ExperimentFlags& flags);

  [[nodiscard]] SessionStart StartOf(const Case& given, v1::Strategy strategy) const;

  ExperimentFlags flags_;
  simulation::Noise noise_;
  simulation::Protocol protocol_;
  Inputs inputs_;
  Connection connection_;
};

}  // namespace nexttouch::cli
