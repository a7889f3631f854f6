#pragma once

#include <cstdint>
#include <list>
#include <optional>
#include <span>
#include <vector>

#include "core/src/posterior/wall/shell_graph.h"

namespace nexttouch::posterior {

// Where a place lies over a surface.
struct Foot {
  std::uint32_t site = 0;  // The nearest.
  Point point;             // The nearest of the surface.
  Point normal;            // There, out of the cavity.
  double height_mm = 0;    // From that point. Negative in the cavity, and positive past an edge.
};

// The surface that a client gave, in its own coordinates. Not thread-safe.
class Shell {
 public:
  // Throws InvalidInput.
  explicit Shell(const Mesh& mesh);

  [[nodiscard]] const ShellGraph& graph() const { return graph_; }
  [[nodiscard]] const Sites& sites() const { return graph_.sites; }

  // That it is only part of the wall, by its size and its openings alone.
  [[nodiscard]] double unfinished_odds() const { return unfinished_odds_; }

  [[nodiscard]] std::uint32_t NearestSite(Point point) const { return sites().Nearest(point); }
  // The same by a walk from a site that lies near it, if that ends within `reach_mm` of the point.
  [[nodiscard]] std::uint32_t NearestSite(Point point, std::uint32_t guess, double reach_mm) const;
  [[nodiscard]] Foot FootOf(Point place, std::uint32_t nearest_site) const;

  // A brink is where the shell ends or turns sharply back. That is a valve or a fold, or else where
  // the mapping stopped, and the shell does not say which. This gives the point `reach_mm` past the
  // nearest brink, if one lies that near to the place.
  [[nodiscard]] std::optional<Point> PastBrink(Point place, double reach_mm) const;
  // Whether the shell ends that near to the place.
  [[nodiscard]] bool EndsNear(Point place, double reach_mm) const;

  // The length in mm of the path along the shell to each site.
  [[nodiscard]] std::vector<float> PathsFrom(Point start) const;
  // How much longer each of those paths is than its chord.
  [[nodiscard]] std::vector<float> DetoursFrom(std::uint32_t site) const;
  // The same, from a site close by that stands for this one, and remembered. Valid through the
  // calls for one fit's readings and paces.
  std::span<const float> KnownDetoursNear(std::uint32_t site);

 private:
  struct Known {
    std::uint32_t hub;
    std::vector<float> detours_mm;
  };

  [[nodiscard]] Point Overhang(std::uint32_t site) const;

  ShellGraph graph_;
  double unfinished_odds_ = 0;
  std::vector<float> link_lengths_mm_;
  std::vector<std::uint32_t> hubs_;  // For each site.
  std::list<Known> known_;           // The latest used comes first.
};

}  // namespace nexttouch::posterior
