#pragma once

#include <string>
#include <vector>

#include "client/cli/experiment/experiment.h"
#include "client/cli/experiment/statistics.h"

namespace nexttouch::cli {

// For a person, with a column for each strategy.
std::string SummaryTable(const std::vector<StrategyResult>& results, std::size_t max_burns);

// A row for each run. docs/simulator.md lists the columns.
std::string RunsCsv(const Experiment& experiment, const std::vector<StrategyResult>& results);

}  // namespace nexttouch::cli
