#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/src/posterior/numerics/sites.h"

namespace nexttouch::posterior {

// Draws of a site and of a level on each axis, with one array for each axis.
struct Trials {
  std::vector<std::uint32_t> sites;
  std::vector<std::vector<std::uint8_t>> levels;

  [[nodiscard]] std::size_t size() const { return sites.size(); }
};

// For each axis, the share of each level.
using LevelShares = std::vector<std::vector<float>>;

// A place to look round.
struct Kernel {
  Point centre;
  double width_mm = 0;
};

// What one round of importance sampling draws from: the site from its prior, raised round each
// kernel, and each level from its shares, all independently.
class ImportanceDensity {
 public:
  ImportanceDensity(const Sites& sites, std::span<const Kernel> kernels, LevelShares level_shares);

  // Appends trials, from a fixed sequence that spreads evenly.
  void Draw(std::size_t count, Trials& trials) const;

  // Adds the probability of each trial from `first` on.
  void AddTo(std::span<double> sums, const Trials& trials, std::size_t first) const;

 private:
  LevelShares level_shares_;
  std::vector<float> site_weights_;
  double site_total_ = 0;
};

}  // namespace nexttouch::posterior
