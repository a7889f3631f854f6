#pragma once

// The --json output of simulate and study. docs/simulator.md lists the fields.

#include <cstdint>
#include <string>
#include <vector>

#include "client/cli/experiment/experiment.h"
#include "client/cli/experiment/statistics.h"

namespace nexttouch::cli {

std::string SearchJson(const Experiment& experiment, const Case& given, v1::Strategy strategy,
                       const Experiment::Run& run);

std::string StudyJson(const Experiment& experiment, std::uint64_t first_seed,
                      const std::vector<StrategyResult>& results);

}  // namespace nexttouch::cli
