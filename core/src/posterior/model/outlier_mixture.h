#pragma once

// An outlier mixture: the ways in which a reading can be false, each with its share of the readings
// and its density.
//
//   Blurred   the electrode floats, and its time is off by about 10 ms.
//   Wild      the wrong deflection was marked, and its time is off by tens of ms.
//   Bumped    the catheter set the beat off, so it reads as early as the source.
//   Rival     the beat came from another focus. It reads any time within a wave.
//
// The last two befall a whole beat. So they count here for a beat of one touch, while a group of
// readings is false or true as its hypothesis says.

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>

#include "core/src/posterior/model/wave.h"
#include "core/src/posterior/numerics/inverse_factor.h"

namespace nexttouch::posterior {

constexpr float kBlurredShare = 0.03F;
constexpr float kBlurredMs = 9.5F;
constexpr float kWildShare = 0.055F;
constexpr float kWildMs = 30;
// Some wild readings belong to the place, and come again. So a pool of several touches that agree
// keeps this share of the odds of one.
constexpr float kRepeatedShare = 0.3F;

constexpr float kBumpedShare = 0.012F;
constexpr float kBumpedMs = 7;  // How near to the onset a bumped beat reads.

constexpr float kWaveLastsMs = 140;  // Over a chamber.

template <class L>
class OutlierMixture {
 public:
  using Column = InverseFactor<L>::Column;

  OutlierMixture(const Readings& readings, const Wave<L>& wave)
      : readings_(readings), rival_share_(wave.Gather(&Hypothesis::rival_share)) {
    std::optional<std::uint32_t> group;
    L is_false = 0;
    for (std::size_t i = 0; i < readings.list.size(); ++i) {
      if (readings.list[i].group != group) {
        group = readings.list[i].group;
        is_false = wave.Gather(
            [&](const Hypothesis& h) { return group && h.false_groups[*group] ? 1 : 0; });
      }
      in_false_group_[i] = is_false;
    }
  }

  // As RobustGaussian::Observe asks.
  void Odds(const L& onset_ms, const Column& errors_ms, const Column& variances_ms2,
            Column& odds) const {
    const L rival_odds = rival_share_ / (1 - rival_share_);
    for (std::size_t i = 0; i < readings_.list.size(); ++i) {
      const Reading& reading = readings_.list[i];
      const L sd_ms = Sqrt(variances_ms2[i]);
      L density = Misread(reading, errors_ms[i], sd_ms);
      if (!reading.group) {
        const L late_ms = static_cast<float>(reading.lat_ms) - onset_ms;
        density += FalseBeat(reading, late_ms, rival_odds);
      }
      odds[i] = density * sd_ms * std::sqrt(2 * kPi);
    }
  }

  // The log of the chance that the single beats are as true as the odds above start from, and that
  // the groups are as false as the hypothesis says, over the chance that its axes gave that.
  [[nodiscard]] L LogPrior() const {
    L log_prior = 0;
    float true_beats = 0;
    std::optional<std::uint32_t> counted;
    for (std::size_t i = 0; i < readings_.list.size(); ++i) {
      const Reading& reading = readings_.list[i];
      if (!reading.group) true_beats += static_cast<float>(std::min(reading.beats, 3U));
      if (reading.group == counted) continue;
      counted = reading.group;
      const L share = rival_share_ + 2 * kBumpedShare;
      const L odds = static_cast<float>(reading.suspicion) * share / (1 - share);
      const L if_false = odds * (1 / kFalseGroupPrior);
      log_prior +=
          Log(IfLess(0, in_false_group_[i], if_false, 1 / (1 - kFalseGroupPrior)) / (1 + odds));
    }
    const auto outvoted = static_cast<float>(readings_.outvoted_alone.size());
    const auto outvoted_beats = static_cast<float>(readings_.outvoted_beats);
    log_prior += outvoted_beats * Log(rival_share_ + 2 * kBumpedShare);
    return log_prior + true_beats * Log(1 - rival_share_) +
           std::min(outvoted, true_beats) * Log(rival_share_ + 2 * kWildShare);
  }

  // 1 where the hypothesis takes the reading's group for a false beat, and 0 elsewhere.
  [[nodiscard]] const L& InFalseGroup(std::size_t i) const { return in_false_group_[i]; }

 private:
  static constexpr float kPi = std::numbers::pi_v<float>;

  static L Cauchy(const L& ms, const L& width_ms) {
    return (1 / kPi) * width_ms / (Square(width_ms) + Square(ms));
  }

  // With three degrees of freedom, so `width_ms` is its standard deviation.
  static L Student(const L& ms, const L& width_ms) {
    return (2 / kPi) * width_ms * Square(width_ms) / Square(Square(width_ms) + Square(ms));
  }

  // Blurred or wild. Both are widened by the doubt in the forecast itself.
  static L Misread(const Reading& reading, const L& error_ms, const L& sd_ms) {
    const float repeated = reading.touches.size() > 1 ? kRepeatedShare : 1;
    return repeated * kBlurredShare * Student(error_ms, kBlurredMs + sd_ms) +
           repeated * kWildShare * Cauchy(error_ms, kWildMs + 0.2F * sd_ms);
  }

  // Bumped or rival. The reading is `late_ms` after the onset.
  static L FalseBeat(const Reading& reading, const L& late_ms, const L& rival_odds) {
    L rival = rival_odds;
    float bumped = kBumpedShare;
    for (std::uint32_t k = 1; k < std::min(reading.beats, 3U); ++k) {
      rival *= rival_odds;
      bumped *= kBumpedShare;
    }
    const L outside_ms = Max(Max(0 - late_ms, 0.2F * (late_ms - kWaveLastsMs)), 0);
    const L in_wave = (1 / kWaveLastsMs) / Square(1 + Square(outside_ms * (1 / kBumpedMs)));
    return static_cast<float>(reading.suspicion) *
           (rival * in_wave + bumped * Student(late_ms, kBumpedMs));
  }

  const Readings& readings_;
  L rival_share_;
  Column in_false_group_;
};

}  // namespace nexttouch::posterior
