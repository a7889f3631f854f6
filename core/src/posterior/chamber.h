#pragma once

#include <cstdint>
#include <list>
#include <span>
#include <vector>

#include "core/src/posterior/readings.h"
#include "core/src/posterior/wall_graph.h"

namespace nexttouch::posterior {

// A chamber's wall, and distances along it. Not thread-safe.
class Chamber {
 public:
  // Throws InvalidInput.
  explicit Chamber(const Mesh& mesh);

  [[nodiscard]] const Sites& sites() const { return graph_.sites; }
  [[nodiscard]] std::uint32_t NearestSite(Point point) const;
  [[nodiscard]] Point NearestOnWall(Point point) const {
    return sites().position(NearestSite(point));
  }

  // Whether the readings lie on this wall, by and large.
  [[nodiscard]] bool Fits(std::span<const Reading> readings) const;

  // Valid until the next call, which reuses the paths of the anchors seen lately.
  WallPaths PathsFrom(std::span<const Reading> readings);

  // The length in mm of the path along the wall to each site.
  [[nodiscard]] std::vector<float> PathsFrom(Point start) const;

 private:
  struct Known {
    Point start;
    std::vector<float> paths_mm;
  };

  WallGraph graph_;
  std::vector<float> link_lengths_mm_;
  std::list<Known> known_;  // The latest used comes first.
};

}  // namespace nexttouch::posterior
