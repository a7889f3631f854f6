#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/src/posterior/belief.h"

namespace nexttouch::posterior {

// What the readings show round the estimate, whatever the model makes of it.
class Witnesses {
 public:
  // The wall must outlive them.
  Witnesses(const Belief& belief, const Readings& readings, const Wall& wall);

  // The distance from the estimate to the nearest trusted touch, and to the nearest of any other
  // beat.
  [[nodiscard]] double nearest_mm() const { return nearest_mm_; }
  [[nodiscard]] double second_beat_mm() const { return second_beat_mm_; }

  // Whether the wall ends close beside the estimate.
  [[nodiscard]] bool AtEdge() const;

  // A place to touch, if the wall on some side has not been shown to fire later. A circuit
  // can enter through a channel a few mm wide, so where one is likely the sides must be narrower.
  [[nodiscard]] std::optional<Point> OpenSide(bool circuit_likely) const;

  // For each place, the share of the wall well away from the estimate that a touch there would
  // newly vouch for.
  [[nodiscard]] std::vector<double> WouldVouch(std::span<const Point> places) const;

 private:
  struct Round;
  static const Round kNear;    // Is the spot itself the earliest?
  static const Round kWide;    // Is it only a dent in a slope?
  static const Round kClose;   // Does the wave enter through a narrow channel?
  static const Round kAcross;  // Does it come from across an opening?

  [[nodiscard]] Scatter Open(const Round& round) const;
  [[nodiscard]] std::optional<Point> OpenSide(const Round& round) const;

  Point centre_;
  const Wall& wall_;
  struct Witness {
    Point offset;
    std::uint32_t beat;
    double false_chance;
  };
  std::vector<Witness> later_;  // The touches that are clearly later.
  double nearest_mm_ = INFINITY;
  double second_beat_mm_ = INFINITY;
};

}  // namespace nexttouch::posterior
