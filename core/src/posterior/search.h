#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "core/src/posterior/belief.h"
#include "core/src/posterior/sampler.h"
#include "core/src/posterior/wall.h"

namespace nexttouch::posterior {

// One focus, fitted to some of a sample's touches. Each member is worked out from those above it.
struct Search {
  struct Setting {
    const Sample& sample;
    Chamber* chamber;  // May be null. A later Search on it ends the use of `model`.
    std::span<const NumberedZone> zones;
    std::optional<Point> last_estimate;
    Pooling pooling;
    Effort effort;
  };

  Search(const std::vector<const SampledTouch*>& touches, const Setting& setting);
  Search(const Search&) = delete;  // The members point to each other.
  Search& operator=(const Search&) = delete;

  Readings readings;
  std::array<Point, 3> leads;  // Where to look first. They steer the effort, and not the result.
  Wall wall;
  WaveModel model;
  Belief belief;
};

}  // namespace nexttouch::posterior
