#include "client/cli/experiment/live_catheter.h"

#include <algorithm>
#include <cmath>

#include "client/cli/interrupt.h"

namespace nexttouch::cli {

void LiveCatheter::GlideTo(const std::vector<Point>& beat) {
  constexpr double kFramesPerSecond = 30;
  constexpr double kRestShare = 0.25;  // It waits at first, so that the new advice can be read.
  Point goal;
  for (const Point electrode : beat) goal += electrode / static_cast<double>(beat.size());
  const Point start = tip_.value_or(goal);
  tip_ = goal;

  const double frames = std::max(1.0, std::round(kFramesPerSecond * pace_s_));
  for (int frame = 1; frame <= frames; ++frame) {
    const double time = std::max(0.0, (frame / frames - kRestShare) / (1 - kRestShare));
    const double eased = time * time * (3 - 2 * time);
    const Point to_go = (1 - eased) * (goal - start);
    std::vector<Point> electrodes;
    electrodes.reserve(beat.size());
    for (const Point electrode : beat) electrodes.push_back(electrode - to_go);
    tracker_.Send(goal - to_go, electrodes);
    if (!Pause(std::chrono::duration<double>(pace_s_ / frames))) return;
  }
}

}  // namespace nexttouch::cli
