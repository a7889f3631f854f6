#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "client/bridge/message.h"
#include "nexttouch/core/point.h"

namespace nexttouch::bridge {

// One for each element of a pose. One that the tracker has lost is unset.
using Electrodes = std::vector<std::optional<Point>>;

// Where the catheter is, by the poses of one device.
class Catheter {
 public:
  // An empty `device` is the first that sends a pose.
  explicit Catheter(const std::string& device);

  // Takes a TRANSFORM or a TDATA, and gives the electrodes that it places, at least one. Throws
  // BadMessage for one that is of no use.
  std::vector<Point> Take(const Message& pose);

  // The electrodes at the time of a table. Throws BadMessage if there is any doubt.
  [[nodiscard]] const Electrodes& At(std::uint64_t timestamp) const;

 private:
  using Clock = std::chrono::steady_clock;

  struct Pose {
    Electrodes electrodes;
    std::uint64_t timestamp = 0;
    Clock::time_point arrival;
  };

  bool is_named_;  // By the user.
  std::optional<std::string> device_;
  bool in_doubt_ = false;  // Several devices send poses, and the user has named none.
  std::optional<Pose> pose_;
};

}  // namespace nexttouch::bridge
