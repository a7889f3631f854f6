#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "nexttouch/client/catheter_tracker.h"
#include "nexttouch/core/point.h"

namespace nexttouch::cli {

// Shows a simulated catheter on its way from beat to beat, as a mapping system would.
class LiveCatheter {
 public:
  LiveCatheter(client::CatheterTracker tracker, double pace_s)
      : tracker_(std::move(tracker)), pace_s_(pace_s) {}

  // Takes one pace, or less if the program is interrupted, and ends on the beat's electrodes.
  void GlideTo(const std::vector<Point>& beat);

 private:
  client::CatheterTracker tracker_;
  double pace_s_;
  std::optional<Point> tip_;
};

}  // namespace nexttouch::cli
