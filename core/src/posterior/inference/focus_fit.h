#pragma once

#include <array>
#include <optional>
#include <vector>

#include "core/src/posterior/inference/belief.h"
#include "core/src/posterior/inference/trust.h"

namespace nexttouch::posterior {

// One focus, fitted to some of a sample's touches. Each member is worked out from those above it,
// and changes none of them.
struct FocusFit {
  // `guess` and `radius_before_mm` are carried over from the last proposal. A later fit on the same
  // shell ends the use of `model`.
  FocusFit(const TouchList& touches, const Wall::Evidence& evidence, std::optional<Point> guess,
           double radius_before_mm);
  FocusFit(const FocusFit&) = delete;  // The members point to each other.
  FocusFit& operator=(const FocusFit&) = delete;

  const Sample& sample;
  const Readings readings;
  // Where to look first. They change the result only through how finely places are sampled.
  const std::array<Point, 3> guesses;
  const Wall wall;
  const WaveModel model;
  const Belief belief;
  const std::vector<Trust> trust;
};

}  // namespace nexttouch::posterior
