#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "nexttouch/simulation/score.h"

namespace nexttouch::cli {

// By nearest rank, so each is the value of some run. Infinity stands for "never", or for no runs.
struct Percentiles {
  double median = 0;
  double p75 = 0;
  double p90 = 0;
};

// How one strategy fared over a study's runs. simulation::Score defines the words.
struct StrategyResult {
  std::string strategy;
  std::vector<simulation::Score> scores;  // One for each run.

  // Counts of runs.
  std::size_t runs = 0;
  std::size_t reached = 0;
  std::size_t located = 0;
  std::size_t false_findings = 0;
  std::size_t held = 0;
  std::size_t not_focal = 0;
  std::size_t cured_at_first = 0;
  std::size_t cured = 0;
  std::size_t turned_away = 0;

  // Counts of proposals.
  std::size_t proposals = 0;
  std::size_t covered = 0;

  Percentiles beats_to_reach;
  Percentiles beats_to_locate;
  Percentiles travel_mm;
  Percentiles located_error_mm;  // These two are of the runs that said "located", at that moment.
  Percentiles located_radius_mm;

  // Of beat 0 (the start), 1, 2... from the source. A run that has reached it stays where it is.
  std::vector<Percentiles> distance_mm;
};

StrategyResult Summarize(const std::string& strategy, const std::vector<simulation::Search>& runs);

}  // namespace nexttouch::cli
