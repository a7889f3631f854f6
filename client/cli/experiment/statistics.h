#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "nexttouch/simulation/search.h"

namespace nexttouch::cli {

// By nearest rank, so each is the value of some run. Infinity stands for "never", or for no runs.
struct Percentiles {
  double median = 0;
  double p75 = 0;
  double p90 = 0;
};

// How one strategy fared over a study's runs.
struct StrategyResult {
  std::string strategy;
  std::size_t runs = 0;
  std::size_t reached = 0;
  std::size_t located = 0;
  Percentiles touches_to_reach;
  Percentiles touches_to_locate;
  Percentiles located_error_mm;  // Over the runs that said "located", at that moment.

  // Of touch 0 (the start), 1, 2... from the source. A run that has reached it stays where it is.
  std::vector<Percentiles> distance_mm;
};

StrategyResult Summarize(const std::string& strategy, const std::vector<simulation::Search>& runs);

}  // namespace nexttouch::cli
