#include "core/src/posterior/inference/importance_density.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

#include "core/src/posterior/numerics/resample.h"

namespace nexttouch::posterior {
namespace {

constexpr float kBackgroundPerMm2 = 3e-6F;  // Of each kernel, so that no site dies out.

template <class L>
L Density(const Kernel& kernel, const LanePoint<L>& place) {
  const auto width_mm2 = static_cast<float>(kernel.width_mm * kernel.width_mm);
  const L spread_mm2 = width_mm2 + SquaredDistance(place, kernel.centre);
  return width_mm2 / (spread_mm2 * spread_mm2) + kBackgroundPerMm2;
}

// The `index`-th of a sequence that spreads evenly over (0, 1).
double Spread(double stride, std::size_t index) {
  const double turns = stride * static_cast<double>(index + 1);
  return 1e-4 + (1 - 2e-4) * (turns - static_cast<double>(static_cast<std::int64_t>(turns)));
}

// The square roots of the primes are irrational and unrelated, so as strides they fill the space
// evenly. This is Richtmyer's sequence.
std::vector<double> Strides(std::size_t count) {
  std::vector<double> strides;
  std::vector<int> primes;
  for (int n = 2; primes.size() < count; ++n) {
    if (std::ranges::any_of(primes, [n](int prime) { return n % prime == 0; })) continue;
    primes.push_back(n);
    strides.push_back(std::sqrt(n));
  }
  return strides;
}

// Where `mark` falls in the running sum of the shares.
std::size_t Pick(std::span<const float> shares, float mark) {
  std::size_t index = 0;
  float sum = 0;
  for (const float share : shares.first(shares.size() - 1)) {
    sum += share;
    index += sum < mark ? 1 : 0;
  }
  return index;
}

}  // namespace

ImportanceDensity::ImportanceDensity(const Sites& sites, std::span<const Kernel> kernels,
                                     LevelShares level_shares)
    : level_shares_(std::move(level_shares)), site_weights_(sites.size()) {
  RunInLanes([&]<class L>() {
    for (std::size_t first = 0; first < sites.size(); first += L::kSize) {
      const LanePoint<L> place = sites.Load<L>(first);
      L density = 0;
      for (const Kernel& kernel : kernels) density += Density(kernel, place);
      (density * L::Load(&sites.weight[first])).Store(&site_weights_[first]);
    }
  });
  site_total_ = Sum(site_weights_);
}

void ImportanceDensity::Draw(std::size_t count, Trials& trials) const {
  const std::size_t first = trials.size();
  for (const std::uint32_t site : Resample(site_weights_, count, Spread(std::numbers::pi, first))) {
    trials.sites.push_back(site);
  }
  const std::vector<double> strides = Strides(level_shares_.size());
  trials.levels.resize(level_shares_.size());
  for (std::size_t a = 0; a < level_shares_.size(); ++a) {
    for (std::size_t i = first; i < trials.size(); ++i) {
      trials.levels[a].push_back(Pick(level_shares_[a], static_cast<float>(Spread(strides[a], i))));
    }
  }
}

void ImportanceDensity::AddTo(std::span<double> sums, const Trials& trials,
                              std::size_t first) const {
  for (std::size_t i = first; i < trials.size(); ++i) {
    double probability = site_weights_[trials.sites[i]] / site_total_;
    for (std::size_t a = 0; a < level_shares_.size(); ++a)
      probability *= level_shares_[a][trials.levels[a][i]];
    sums[i] += probability;
  }
}

}  // namespace nexttouch::posterior
