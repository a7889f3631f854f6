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
  // Throws InvalidInput.
  explicit Chamber(const Mesh& mesh);

  [[nodiscard]] const WallGraph& graph() const { return graph_; }
  [[nodiscard]] const Sites& sites() const { return graph_.sites; }
  [[nodiscard]] const Rim& rim() const { return rim_; }
  [[nodiscard]] std::uint32_t NearestSite(Point point) const;

  // The same, if that is within a spacing of the point, by a walk from a site that lies near it.
  [[nodiscard]] std::uint32_t NearestSite(Point point, std::uint32_t guess) const;

  // A site within a few mm that stands for this one, so that nearby readings share their paths.
  [[nodiscard]] Point Hub(std::uint32_t site) const { return sites().position(hubs_[site]); }

  // PathsFrom, remembered. Valid for at least kMostReadings more calls.
  std::span<const float> KnownPathsFrom(Point start);

  // The length in mm of the path along the wall to each site.
  [[nodiscard]] std::vector<float> PathsFrom(Point start) const;

 private:
  struct Known {
    Point start;
    std::vector<float> paths_mm;
  };

  WallGraph graph_;
  Rim rim_;
  std::vector<float> link_lengths_mm_;
  std::vector<std::uint32_t> hubs_;
  std::list<Known> known_;  // The latest used comes first.
};

}  // namespace nexttouch::posterior
