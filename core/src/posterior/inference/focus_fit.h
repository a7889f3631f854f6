#pragma once

#include <array>
#include <optional>
#include <vector>

#include "core/src/posterior/inference/belief.h"
#include "core/src/posterior/inference/trust.h"

namespace nexttouch::posterior {

// What a focus is fitted to.
struct Clues {
  const Sample& sample;  // It may hold no touch, if there are paces.
  TouchList touches;     // Some of the sample's.
  Readings paces{};
  std::span<const Burn> burns{};
};

// One focus, fitted to some clues. Each member is worked out from those above it, and changes none
// of them.
struct FocusFit {
  // `guess` and `radius_before_mm` are carried over from the last proposal. A later fit on the same
  // shell ends the use of `model`.
  FocusFit(const Clues& clues, const Wall::Evidence& evidence, std::optional<Point> guess,
           double radius_before_mm);
  FocusFit(const FocusFit&) = delete;  // The members point to each other.
  FocusFit& operator=(const FocusFit&) = delete;

  [[nodiscard]] bool HasTimes() const { return !readings.list.empty(); }

  const Sample& sample;
  const Sample& contacts;
  const Readings readings;
  const Readings paces;
  const std::span<const Burn> burns;
  // Where to look first. They change the result only through how finely places are sampled.
  const std::array<Point, 3> guesses;
  const Wall wall;
  const WaveModel model;
  const std::optional<PaceFit> pace_fit;  // If there is a pace.
  const Belief belief;
  const std::vector<Trust> trust;
  const std::vector<Trust> pace_trust;
};

}  // namespace nexttouch::posterior
