#pragma once

// The ways in which a reading can be false, each with its share of the readings and its density.
//
//   Blurred   the electrode floats, and its time is off by about 10 ms.
//   Wild      the wrong deflection was marked, and its time is off by tens of ms.
//   Bumped    the catheter set the beat off, so it reads as early as the source.
//   Rival     the beat came from another focus, so it reads any time within a wave.
//
// The last two befall a whole beat. So they count here for a beat of one touch, while a group of
// readings is false or true as its hypothesis says.

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/src/posterior/inverse_factor.h"
#include "core/src/posterior/wave.h"

namespace nexttouch::posterior {

constexpr float kBlurredShare = 0.03F;
constexpr float kBlurredMs = 11;
constexpr float kWildShare = 0.055F;
constexpr float kWildMs = 30;
constexpr float kBumpedShare = 0.012F;
constexpr float kBumpedMs = 7;       // How near to the onset a bumped beat reads.
constexpr float kWaveLastsMs = 140;  // Over a chamber.
// Some false readings belong to the place, and come again. So a pool of several touches that agree
// keeps this share of the odds of one.
constexpr float kRepeatedShare = 0.1F;

template <class L>
class Falsehood {
 public:
  using Column = InverseFactor<L>::Column;

  Falsehood(const Readings& readings, const Wave<L>& wave)
      : readings_(readings), wave_(wave), rival_share_(wave.Gather(&Hypothesis::rival_share)) {}

  // As RobustGaussian::Observe asks.
  void Odds(const L& onset_ms, const Column& errors_ms, const Column& variances_ms2,
            Column& odds) const {
    constexpr float kPi = std::numbers::pi_v<float>;
    const L rival_odds = rival_share_ / (1 - rival_share_);
    for (std::size_t i = 0; i < readings_.list.size(); ++i) {
      const Reading& reading = readings_.list[i];
      // Cauchy and Student densities, widened by the doubt in the forecast itself.
      const L wild_ms2 = kWildMs * kWildMs + variances_ms2[i];
      const L blurred_ms2 = kBlurredMs * kBlurredMs + 3 * variances_ms2[i];
      const L error_ms2 = Square(errors_ms[i]);
      L density = kWildShare / kPi * Sqrt(wild_ms2) / (wild_ms2 + error_ms2) +
                  2 * kBlurredShare / kPi * blurred_ms2 * Sqrt(blurred_ms2) /
                      Square(blurred_ms2 + error_ms2);
      if (reading.touches.size() > 1) density *= kRepeatedShare;

      if (!reading.group) {
        const L late_ms = static_cast<float>(reading.lat_ms) - onset_ms;
        const L outside_ms = Max(0 - late_ms, 0.2F * (late_ms - kWaveLastsMs));
        const L in_wave = 1 / Square(1 + Square(Max(outside_ms, 0) * (1 / kBumpedMs)));
        const L at_onset = 1 / Square(1 + Square(late_ms * (1 / kBumpedMs)));
        L rival = rival_odds;
        float bumped = kBumpedShare;
        for (std::uint32_t k = 1; k < std::min(reading.beats, 3U); ++k) {
          rival *= rival_odds;
          bumped *= kBumpedShare;
        }
        density +=
            static_cast<float>(reading.suspicion) *
            (rival * in_wave * (1 / kWaveLastsMs) + 2 * bumped / (kPi * kBumpedMs) * at_onset);
      }
      odds[i] = density * Sqrt(2 * kPi * variances_ms2[i]);
    }
  }

  // The log of the chance that the single beats are as true as the odds above start from, and that
  // the groups are as false as the hypothesis says, over the chance that its axes gave that.
  [[nodiscard]] L LogPrior() const {
    L log_prior = 0;
    float true_beats = 0;
    std::optional<std::uint32_t> counted;
    for (const Reading& reading : readings_.list) {
      if (!reading.group) true_beats += static_cast<float>(std::min(reading.beats, 3U));
      if (reading.group == counted) continue;
      counted = reading.group;
      const L share = rival_share_ + 2 * kBumpedShare;
      const L odds = static_cast<float>(reading.suspicion) * share / (1 - share);
      const L if_false = odds * (1 / kFalseGroupPrior);
      log_prior +=
          Log(IfLess(0, IsFalse(reading), if_false, 1 / (1 - kFalseGroupPrior)) / (1 + odds));
    }
    const auto outvoted = static_cast<float>(readings_.outvoted.size());
    return log_prior + true_beats * Log(1 - rival_share_) +
           std::min(outvoted, true_beats) * Log(rival_share_ + 2 * kWildShare);
  }

  // 1 where the hypothesis takes the reading's group for a false beat, and 0 elsewhere.
  [[nodiscard]] L IsFalse(const Reading& reading) const {
    return wave_.Gather([&](const Hypothesis& h) {
      return reading.group && h.false_groups[*reading.group] ? 1.0F : 0.0F;
    });
  }

 private:
  const Readings& readings_;
  const Wave<L>& wave_;
  L rival_share_;
};

}  // namespace nexttouch::posterior
