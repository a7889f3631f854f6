#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/src/posterior/inference/focus_fit.h"
#include "core/src/posterior/verdict/check.h"

namespace nexttouch::posterior {

// Whether times are later or matches poorer all round the estimate, as the touches and the paces
// themselves show. The model assumes a focus, and this does not.
class Surround {
 public:
  // Both must outlive it.
  Surround(const FocusFit& fit, const CheckRule& rule);

  // A place to touch, if the wall on some side has not been shown to fire later. A circuit can
  // enter through a channel a few mm wide, so where one is likely the sides must be narrower.
  [[nodiscard]] std::optional<Point> OpenSide(bool circuit_likely) const;

  // The share of the wall well away from the estimate that a touch here would newly show to be
  // later.
  [[nodiscard]] double WouldClose(Point place) const;

 private:
  struct Ring;
  static const Ring kNear;    // Is the spot itself the earliest?
  static const Ring kWide;    // Is it only a dent in a slope?
  static const Ring kNarrow;  // Does the wave enter through a channel?

  struct LaterTouch {
    Point offset;  // From the estimate.
    std::uint32_t beat;
    double false_chance;
  };

  [[nodiscard]] WeightedPoints Sides(const Ring& ring) const;
  [[nodiscard]] WeightedPoints StillOpen(const Ring& ring, WeightedPoints sides) const;
  [[nodiscard]] std::optional<Point> MostOpen(const Ring& ring, const WeightedPoints& open) const;

  Point centre_;
  const Wall& wall_;
  const CheckRule& rule_;
  std::vector<LaterTouch> later_;
  WeightedPoints open_wide_;
};

}  // namespace nexttouch::posterior
