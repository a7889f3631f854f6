#include "core/src/posterior/verdict/warnings.h"

#include <algorithm>
#include <cmath>

#include "core/src/posterior/inference/origin.h"
#include "core/src/posterior/verdict/wording.h"

namespace nexttouch::posterior {
namespace {

constexpr double kKnownOnsetMm = 15;  // With a wider radius, the source's time is a guess.
constexpr double kDisagreeing = 0.3;
constexpr double kWrongCycleShare = 0.05;  // A steady tachycardia's cycle varies by less.

DoubtCause Cause(const Trust& row, const Sample& sample, const std::optional<Rival>& rival) {
  const SampledTouch& touch = *row.touch;
  if (rival && rival->beats.contains(touch.beat)) return DoubtCause::kOtherFocus;
  if (touch.morphology_match.value_or(1) < kGoodMatch) return DoubtCause::kPoorMatch;
  if (row.IsOfFalseBeat() && sample.beat_sizes[touch.beat] > 1) return DoubtCause::kFalseBeat;
  return HasPoorContact(touch) ? DoubtCause::kPoorContact : DoubtCause::kFalseReading;
}

// Both tests assume one wave from a focus, so they say nothing of a circuit's cycle.
void WarnOfCycle(const FocusFit& fit, SearchStatus status, std::vector<Warning>& warnings) {
  const double cycle_ms = fit.sample.timeline.cycle_ms();
  const double error_ms = fit.belief.Mean([](const Explanation& e) { return e.cycle_error_ms; });
  if (fit.sample.timeline.cycle_too_short()) {
    warnings.push_back(
        {WarningCode::kCycleLengthContradicted,
         "The cycle length is set aside: the touches show a wave that lasts longer."});
  } else if (status == SearchStatus::kLocated && std::abs(error_ms) > kWrongCycleShare * cycle_ms) {
    warnings.push_back({WarningCode::kCycleLengthContradicted,
                        "The touches fit a cycle of about " + Rounded(cycle_ms - error_ms) +
                            " ms better than the " + Rounded(cycle_ms) + " ms given."});
  }
}

// A change's own size is what it adds to those after it.
void WarnOfChanges(const Proposal& proposal, std::vector<Warning>& warnings) {
  const std::vector<ReferenceChange>& changes = proposal.reference_changes;
  for (std::size_t k = 0; k < changes.size(); ++k) {
    if (changes[k].declared) continue;
    const double shift_ms =
        changes[k].shift_ms - (k + 1 < changes.size() ? changes[k + 1].shift_ms : 0);
    warnings.push_back({WarningCode::kReferenceChanged,
                        "The reference seems to have changed: from touch " +
                            std::to_string(changes[k].first_touch) + " on, times read about " +
                            Rounded(std::abs(shift_ms)) +
                            (shift_ms < 0 ? " ms earlier." : " ms later.")});
  }
  const std::vector<FrameMove>& moves = proposal.frame_moves;
  for (std::size_t k = 0; k < moves.size(); ++k) {
    if (moves[k].declared) continue;
    const Point shift_mm =
        moves[k].motion.shift_mm - (k + 1 < moves.size() ? moves[k + 1].motion.shift_mm : Point{});
    warnings.push_back(
        {WarningCode::kFrameMoved, "The patient or the map seems to have moved by about " +
                                       Rounded(Norm(shift_mm)) + " mm, before touch " +
                                       std::to_string(moves[k].first_touch) + "."});
  }
}

}  // namespace

std::vector<Doubt> ListDoubts(const FocusFit& fit, const std::optional<Rival>& rival) {
  std::vector<Doubt> doubts;
  doubts.reserve(fit.sample.mismatched.size());
  for (const TouchId id : fit.sample.mismatched) doubts.push_back({id, DoubtCause::kPoorMatch});
  for (const Trust& row : fit.trust) {
    if (!row.IsTrusted()) doubts.push_back({row.touch->id, Cause(row, fit.sample, rival)});
  }
  std::ranges::sort(doubts, {}, &Doubt::touch);
  return doubts;
}

std::vector<Warning> ListWarnings(const Case& facts, const Proposal& proposal) {
  const FocusFit& fit = facts.fit;
  std::vector<Warning> warnings;
  if (facts.evidence.shell && facts.evidence.shell->is_elsewhere()) {
    warnings.push_back({WarningCode::kAnatomySetAside,
                        "The anatomy is set aside, as most touches lie far from its wall."});
  }
  if (const double lead_ms = EcgLeadMs(fit).value_or(0);
      IsImpossibleLead(lead_ms) && fit.belief.radius95_mm <= kKnownOnsetMm) {
    warnings.push_back({WarningCode::kEcgOnsetContradicted,
                        "The ECG onset is set aside: the earliest spot fires " + Lead(lead_ms) +
                            " it. Was it marked against the same reference as the touches?"});
  }
  if (fit.HasTimes() && proposal.not_focal_cause != NotFocalCause::kCircuit)
    WarnOfCycle(fit, proposal.status, warnings);
  WarnOfChanges(proposal, warnings);
  if (fit.belief.paces_agree < kDisagreeing && fit.belief.radius95_mm <= kKnownOnsetMm) {
    const Point best = std::ranges::min_element(fit.paces.list, {}, &Reading::lat_ms)->position;
    warnings.push_back({WarningCode::kPacesDisagree,
                        "The paces and the times disagree: the best match lies " +
                            Rounded(Distance(best, fit.belief.estimate)) +
                            " mm from the earliest spot. The advice follows the times."});
  }
  return warnings;
}

}  // namespace nexttouch::posterior
