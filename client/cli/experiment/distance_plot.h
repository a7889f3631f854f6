#pragma once

#include <string>
#include <vector>

#include "client/cli/experiment/statistics.h"

namespace nexttouch::cli {

// The paper's plot, as SVG: percentiles of the distance to the source against beats, with a
// panel for each strategy.
std::string DistancePlot(const std::vector<StrategyResult>& results, const std::string& caption);

}  // namespace nexttouch::cli
