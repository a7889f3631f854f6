#pragma once

#include <string>

#include "client/cli/experiment/experiment.h"

namespace nexttouch::cli {

// One search's path over its map, coloured by LAT and seen from both sides, as SVG.
std::string PathPicture(const Experiment& experiment, const Case& given, v1::Strategy strategy,
                        const simulation::Search& search);

}  // namespace nexttouch::cli
