#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "nexttouch/core/point.h"

namespace nexttouch::posterior {

struct WeightedPoint {
  Point position;
  double weight = 1;
};

// The functions here need at least one point, and weights that are not all 0.
using WeightedPoints = std::vector<WeightedPoint>;

// The radius of the ball round `centre` that holds this share of the weight.
double RadiusHolding(std::span<const WeightedPoint> points, Point centre, double share);

// The same, averaged over the shares round `share`, in logs. So it grows smoothly, and does not
// leap, as a few per cent of the weight move far away.
double RadiusHoldingAbout(std::span<const WeightedPoint> points, Point centre, double share);

// The middle of the main body of the weight: a mean that gives little to points far outside it.
Point Centre(std::span<const WeightedPoint> points);

// The weight within about `reach_mm` of `place`. The edge is soft, as a catheter's aim is.
double WeightNear(std::span<const WeightedPoint> points, Point place, double reach_mm);

// About where WeightNear is greatest.
Point Peak(std::span<const WeightedPoint> points, double reach_mm);

// The indices of `count` points, picked evenly by weight.
std::vector<std::uint32_t> Resample(std::span<const WeightedPoint> points, std::size_t count);

}  // namespace nexttouch::posterior
