#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "core/src/posterior/wall_graph.h"

namespace nexttouch::posterior {

// The open edges of a shell. Each is a valve or a vein, or else where the mapping stopped. The
// shell does not say which.
class Rim {
 public:
  explicit Rim(const WallGraph& graph);

  [[nodiscard]] bool empty() const { return outwards_.empty(); }

  // How far the place lies past an open edge, in mm. 0 or less over the shell itself.
  [[nodiscard]] double PastMm(Point place) const;
  [[nodiscard]] std::vector<double> PastMm(const Sites& places) const;

  // If an open edge lies within `reach_mm` of the place: the point that far past it.
  [[nodiscard]] std::optional<Point> Across(Point place, double reach_mm) const;

  // A few places spread over the shell, that outline its shape.
  [[nodiscard]] const std::vector<Point>& outline() const { return outline_; }

  // The area that would close the openings, over the shell's own.
  [[nodiscard]] double openness() const { return openness_; }

 private:
  [[nodiscard]] double PastMm(Point place, std::uint32_t nearest_landmark) const;

  Sites landmarks_;              // A coarse copy of the shell. Those on an edge come first,
  std::vector<Point> outwards_;  // and each of them has the direction that leads off the shell.
  std::vector<Point> outline_;
  double openness_ = 0;
};

}  // namespace nexttouch::posterior
