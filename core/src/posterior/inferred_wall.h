#pragma once

#include <cstddef>
#include <memory>
#include <span>

#include "core/src/posterior/misses.h"
#include "core/src/posterior/readings.h"
#include "core/src/posterior/sites.h"

namespace nexttouch::posterior {

// The wall that some places on it outline, where no shell says.
class InferredWall {
 public:
  static constexpr std::size_t kMostPlaces = kMostReadings + 24;

  // It is fitted best round `lead`.
  InferredWall(std::span<const Point> on_wall, const Misses& misses, Point lead);
  InferredWall(InferredWall&&) noexcept;
  ~InferredWall();

  // A cloud of sites, densest round `leads`, each weighted by the wall that it likely stands for.
  [[nodiscard]] Sites Cloud(std::span<const Point> leads) const;

  // The wall's normal, away from its centre of curvature. That is out of the cavity where the
  // chamber is convex.
  [[nodiscard]] Point Outwards(Point place) const;

  // About how far the place lies outside the wall. Negative inside.
  [[nodiscard]] double HeightMm(Point place) const;

  // How far the places lie off the wall, as a standard deviation.
  [[nodiscard]] double stray_mm() const { return stray_mm_; }

 private:
  class Field;
  std::unique_ptr<Field> field_;
  double stray_mm_ = 0;
  Point foot_;  // The place on the wall that is nearest to the lead.
};

}  // namespace nexttouch::posterior
