#pragma once

#include <cstdint>
#include <list>
#include <span>
#include <vector>

#include "core/src/posterior/readings.h"
#include "core/src/posterior/rim.h"
#include "core/src/posterior/wall_graph.h"

namespace nexttouch::posterior {

// The shell that a client gave, and distances along it. Not thread-safe.
class Chamber {
 public:
  // How a place stands to the shell.
  struct Footing {
    Point start;
    std::uint32_t foot = 0;  // The nearest site.
    std::vector<float> paths_mm;
  };

  // Throws InvalidInput.
  explicit Chamber(const Mesh& mesh);

  [[nodiscard]] const WallGraph& graph() const { return graph_; }
  [[nodiscard]] const Sites& sites() const { return graph_.sites; }
  [[nodiscard]] const Rim& rim() const { return rim_; }
  [[nodiscard]] std::uint32_t NearestSite(Point point) const;

  // Of each reading's anchor. Valid until the next call, which reuses those seen lately.
  std::vector<const Footing*> Footings(std::span<const Reading> readings);

  // The length in mm of the path along the wall to each site.
  [[nodiscard]] std::vector<float> PathsFrom(Point start) const;

 private:
  WallGraph graph_;
  Rim rim_;
  std::vector<float> link_lengths_mm_;
  std::list<Footing> known_;  // The latest used comes first.
};

}  // namespace nexttouch::posterior
