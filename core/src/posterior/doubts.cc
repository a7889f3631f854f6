#include "core/src/posterior/doubts.h"

#include <algorithm>
#include <cmath>

#include "core/src/posterior/rounded.h"

namespace nexttouch::posterior {
namespace {

constexpr double kKnownOnsetMm = 15;       // With a wider radius, the source's time is a guess.
constexpr double kWrongCycleShare = 0.05;  // A steady tachycardia's cycle varies by less.

}  // namespace

std::vector<Doubt> ListDoubts(const Sample& sample, const Search& search,
                              const std::optional<Rival>& rival) {
  std::vector<Doubt> doubts;
  const auto add = [&](const SampledTouch& touch, DoubtCause cause) {
    if (rival && rival->beats.contains(touch.beat)) {
      cause = DoubtCause::kOtherFocus;
    } else if (HasPoorMatch(touch)) {
      cause = DoubtCause::kPoorMatch;
    } else if (HasPoorContact(touch) && cause == DoubtCause::kFalseReading) {
      cause = DoubtCause::kPoorContact;
    }
    doubts.push_back({touch.id, cause});
  };
  for (const TouchId id : sample.mismatched) doubts.push_back({id, DoubtCause::kPoorMatch});
  for (const SampledTouch* touch : search.readings.outvoted) {
    const bool whole = search.readings.outvoted_beats.contains(touch->beat);
    add(*touch, whole ? DoubtCause::kFalseBeat : DoubtCause::kFalseReading);
  }
  for (std::size_t i = 0; i < search.readings.list.size(); ++i) {
    if (!search.belief.distrusted[i]) continue;
    for (const SampledTouch* touch : search.readings.list[i].touches) {
      add(*touch,
          search.belief.in_false_group[i] ? DoubtCause::kFalseBeat : DoubtCause::kFalseReading);
    }
  }
  std::ranges::sort(doubts, {}, &Doubt::touch);
  return doubts;
}

std::vector<Warning> ListContradictions(const Sample& sample, const Search& search,
                                        const Origin& origin, bool has_anatomy) {
  std::vector<Warning> warnings;
  if (has_anatomy && !search.wall.shell()) {
    warnings.push_back({WarningCode::kAnatomySetAside,
                        "The anatomy is set aside, as most touches lie far from its wall."});
  }

  const std::optional<double> lead_ms = origin.impossible_lead_ms;
  if (lead_ms && search.belief.radius95_mm <= kKnownOnsetMm) {
    warnings.push_back({WarningCode::kEcgOnsetContradicted,
                        "The ECG onset is set aside: the earliest spot fires " + Lead(*lead_ms) +
                            " it. Was it marked against the same reference as the touches?"});
  }

  const double cycle_ms = sample.timeline.cycle_ms();
  const double error_ms = search.belief.Mean([](const Explanation& e) { return e.cycle_error_ms; });
  if (sample.timeline.cycle_too_short()) {
    warnings.push_back(
        {WarningCode::kCycleLengthContradicted,
         "The cycle length is set aside: the touches show a wave that lasts longer."});
  } else if (cycle_ms > 0 && std::abs(error_ms) > kWrongCycleShare * cycle_ms) {
    warnings.push_back({WarningCode::kCycleLengthContradicted,
                        "The touches fit a cycle of about " + Rounded(cycle_ms - error_ms) +
                            " ms better than the " + Rounded(cycle_ms) + " ms given."});
  }
  return warnings;
}

}  // namespace nexttouch::posterior
