#pragma once

#include <span>
#include <vector>

#include "core/src/posterior/touches/sample.h"
#include "core/src/posterior/wall/shell.h"

namespace nexttouch::posterior {

// How the frames of a session lie to each other and to the shell, as the heights of the touches
// over the shell tell. This is robust point-to-plane ICP (iterative closest points), with one rigid
// motion for each move, and a choice of models by their marginal likelihood.
struct Registration {
  std::vector<EarlierFrame> frames;  // Oldest first, with those that end at a noticed move.
  Motion shell_to_latest;
  double wall_height_mm = 0;  // Over the shell, on average. Negative if the shell is swollen.
  double scatter_mm = 0;      // Of a touch about that height.
  bool loose = false;         // Whether the shell lies off the wall at all.
};

// `shell` may be null, and then the touches are registered to each other. With `noticed_before`, an
// undeclared move stands on less evidence.
Registration RegisterFrames(const Shell* shell, const Sample& sample,
                            std::span<const Change> declared, bool noticed_before);

// The sample, with every place in the latest frame.
Sample Align(Sample sample, const Registration& registration);

}  // namespace nexttouch::posterior
