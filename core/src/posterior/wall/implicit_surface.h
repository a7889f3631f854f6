#pragma once

#include <cstddef>
#include <memory>
#include <span>

#include "core/src/posterior/numerics/sites.h"
#include "core/src/posterior/touches/attempts.h"
#include "core/src/posterior/touches/readings.h"

namespace nexttouch::posterior {

// The wall that the readings outline: a Gaussian process implicit surface.
class ImplicitSurface {
 public:
  // It is fitted best round `guess`.
  ImplicitSurface(std::span<const Reading> on_wall, const Attempts& attempts, Point guess);
  ImplicitSurface(ImplicitSurface&&) noexcept;
  ~ImplicitSurface();

  // A cloud of sites, densest round `guesses`, each weighted by the wall that it likely stands for.
  [[nodiscard]] Sites Cloud(std::span<const Point> guesses) const;

  // The wall's normal, away from its centre of curvature. That is out of the cavity where the
  // chamber is convex.
  [[nodiscard]] Point Outwards(Point place) const;

  // About how far the place lies outside the wall. Negative inside.
  [[nodiscard]] double HeightMm(Point place) const;

  // How far the places lie off the wall, as a standard deviation.
  [[nodiscard]] double scatter_mm() const { return scatter_mm_; }

 private:
  class Field;
  std::unique_ptr<Field> field_;
  double scatter_mm_ = 0;
  Point foot_;  // The place on the wall that is nearest to the guess.
};

}  // namespace nexttouch::posterior
