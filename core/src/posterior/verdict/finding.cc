#include "core/src/posterior/verdict/finding.h"

#include <algorithm>
#include <cmath>

#include "core/src/posterior/inference/origin.h"
#include "core/src/posterior/verdict/checks.h"
#include "core/src/posterior/verdict/pace_verdict.h"
#include "core/src/posterior/verdict/wording.h"

namespace nexttouch::posterior {
namespace {

constexpr double kConfirmedMm = 2;   // A touch this near the estimate leaves nothing to confirm.
constexpr double kUsualLeadMs = 15;  // Says which evidence to name, and decides nothing.

std::string FailedBurns(const Finding& finding) {
  return finding.lesion_count == 1 ? "a failed burn"
                                   : std::to_string(finding.lesion_count) + " failed burns";
}

std::string RestsOn(const FocusFit& fit, const Finding& finding, bool touched) {
  const std::string best =
      "The ECG of pacing matches about " + Rounded(100 * BestMatch(fit)) + "% there.";
  if (!fit.HasTimes()) return "The pace matches point to one spot, with no times. " + best;
  if (finding.pace_count > 0) return "The times and the pace matches point to one spot. " + best;
  return touched ? "The earliest spot is touched, and times are later all round it."
                 : "Times are later all round a spot that has not been touched.";
}

bool IsTooLate(const Finding& finding) {
  return finding.ecg_lead_ms.value_or(INFINITY) < kUsualLeadMs;
}

}  // namespace

Verdict Located(const FocusFit& fit, const Finding& finding) {
  const double nearest_mm = NearestTouchMm(fit);
  std::string reason = RestsOn(fit, finding, nearest_mm <= kAtSpotMm);
  if (finding.lesion_count > 0) {
    reason += " After " + FailedBurns(finding) +
              ", the estimate is where the source most likely still is.";
  }
  if (fit.wall.shell() && !fit.wall.IsBeyondShell(fit.belief.estimate) &&
      fit.wall.shell()->EndsNear(fit.belief.estimate, kBrinkMm)) {
    reason += " It lies at an edge of the wall, so the wave may come from beyond.";
  }
  if (fit.HasTimes()) {
    reason += finding.ecg_lead_ms ? " It fires " + Lead(*finding.ecg_lead_ms) + " the ECG onset."
                                  : " It was not checked against the ECG onset.";
  }
  return {.status = SearchStatus::kLocated,
          .reason = reason,
          .check = nearest_mm <= kConfirmedMm ? std::nullopt
                                              : std::optional(fit.belief.after_burns.estimate),
          .finding = finding};
}

Verdict Elsewhere(const FocusFit& fit, const Finding& finding) {
  const std::string beyond = "The wave breaks through here from deeper or from another chamber";
  std::string reason;
  if (fit.belief.on_wall_probability >= 0.5 || (!finding.ecg_lead_ms && !fit.pace_fit)) {
    reason = "The source has outlasted " + FailedBurns(finding) +
             " round the likeliest spot. It probably lies deeper, or in another chamber.";
  } else if (fit.pace_fit && !IsTooLate(finding)) {
    reason = "The best pace match is about " + Rounded(100 * BestMatch(fit)) +
             "%, and poorer all round. " + beyond + ".";
  } else {
    reason = "The earliest spot fires " + Lead(finding.ecg_lead_ms.value_or(0)) +
             " the ECG onset, too late for a source. " + beyond + ", unless the onset is wrong.";
  }
  return NotFocal(NotFocalCause::kSourceElsewhere, reason, finding);
}

Verdict LeftOpen(const FocusFit& fit, const Finding& finding) {
  const std::string open = ", which leaves open whether it is the source.";
  if (fit.pace_fit && !IsTooLate(finding)) {
    return Searching("The best pace match is about " + Rounded(100 * BestMatch(fit)) + "%" + open);
  }
  return Searching("The earliest spot fires " + Lead(finding.ecg_lead_ms.value_or(0)) +
                   " the ECG onset" + open);
}

Finding Describe(const FocusFit& fit) {
  const Belief& belief = fit.belief;
  const auto trusted = [](std::span<const Trust> rows) {
    return static_cast<std::uint32_t>(std::ranges::count_if(rows, &Trust::IsTrusted));
  };
  const auto is_near = [&](const Burn& burn) {
    return Distance(burn.centre, belief.estimate) < burn.radius_mm + belief.after_burns.radius95_mm;
  };
  Finding finding{EcgLeadMs(fit), belief.after_burns.on_wall_probability, trusted(fit.trust),
                  trusted(fit.pace_trust),
                  static_cast<std::uint32_t>(std::ranges::count_if(fit.burns, is_near))};
  if (IsImpossibleLead(finding.ecg_lead_ms.value_or(0))) finding.ecg_lead_ms.reset();
  return finding;
}

Verdict Broad(const Belief& belief, const Finding& finding) {
  return NotFocal(NotFocalCause::kSourceElsewhere,
                  "The early area is broad, about " + Rounded(belief.MeanOf(EarlyWidthMm)) +
                      " mm across in its first " + Rounded(kEarlyMs) +
                      " ms. The source may lie deep, or outside this chamber.",
                  finding);
}

}  // namespace nexttouch::posterior
