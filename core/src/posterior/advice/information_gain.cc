#include "core/src/posterior/advice/information_gain.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/src/posterior/numerics/resample.h"

namespace nexttouch::posterior {
namespace {

// Offsets are cut short at about this many times their median, or a few stragglers would decide.
constexpr double kLongestSpreads = 3;
constexpr double kLeastLongestMm = 7;
constexpr float kPlateauShare = 1.5F;  // A flat early area widens the radius too.
constexpr float kEnoughMm2 = 3;        // Nothing is gained by a variance smaller than this.

// Evenly spaced quantiles of a Gaussian, shuffled.
constexpr std::array kErrors{-1.53F, 0.16F, 0.89F, -0.49F, 1.53F, -0.16F, -0.89F, 0.49F};

// The log variance of the offsets, each weighted by `weight(index)` in every lane.
template <class L, class Weight>
L LogVariance(const Sites& offsets, const Belief& belief, const Weight& weight) {
  L total = 1e-20F;
  L squares_mm2 = 0;
  LanePoint<L> sum{0, 0, 0};
  for (std::size_t i = 0; i < offsets.size(); ++i) {
    const LanePoint<float> offset{offsets.x[i], offsets.y[i], offsets.z[i]};
    const L w = offsets.weight[i] * weight(i);
    const float plateau_mm = belief.explanations[i].hypothesis.plateau_mm;
    total += w;
    squares_mm2 += w * (Dot(offset, offset) + kPlateauShare * plateau_mm * plateau_mm);
    sum = {sum.x + w * offset.x, sum.y + w * offset.y, sum.z + w * offset.z};
  }
  return Log(Max(squares_mm2 / total - Dot(sum, sum) / Square(total), 0) + kEnoughMm2);
}

}  // namespace

InformationGain::InformationGain(const Belief& belief) : belief_(belief) {
  const double longest_mm = kLongestSpreads * belief.spread_mm + kLeastLongestMm;
  for (const auto& [position, weight] : belief.sources) {
    const Point offset = position - belief.estimate;
    offsets_.Add(offset / std::sqrt(1 + Dot(offset, offset) / (longest_mm * longest_mm)), weight);
  }
  log_variance_ =
      LogVariance<Lanes<4>>(offsets_, belief_, [](std::size_t) { return Lanes<4>(1); })[0];
  std::ranges::copy(Resample(offsets_.weight, kOutcomes), truths_.begin());
}

double InformationGain::Of(std::span<const Forecast> readings) const {
  std::vector<float> means_ms;
  std::vector<float> precisions;  // 1 over the standard deviation of the reading.
  for (const Forecast& reading : readings) {
    means_ms.push_back(reading.lat_ms);
    precisions.push_back(1 / std::sqrt(reading.variance_ms2));
  }
  std::array<float, kOutcomes> outcomes_ms{};
  for (std::size_t k = 0; k < kOutcomes; ++k) {
    outcomes_ms[k] = means_ms[truths_[k]] + kErrors[k % kErrors.size()] / precisions[truths_[k]];
  }

  std::array<float, kOutcomes> log_variances{};
  RunInLanes([&]<class L>() {
    static_assert(kOutcomes % kMostLanes == 0);
    for (std::size_t first = 0; first < kOutcomes; first += L::kSize) {
      const L outcome_ms = L::Load(&outcomes_ms[first]);
      // Student's t, as the reading may be false.
      const auto likelihood = [&](std::size_t i) {
        const L z = (outcome_ms - means_ms[i]) * precisions[i];
        return precisions[i] / Square(Square(1 + Square(z) * (1.0F / 7)));
      };
      LogVariance<L>(offsets_, belief_, likelihood).Store(&log_variances[first]);
    }
  });
  return std::max(log_variance_ - Sum(log_variances) / kOutcomes, 1e-3);
}

}  // namespace nexttouch::posterior
