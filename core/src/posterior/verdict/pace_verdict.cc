#include "core/src/posterior/verdict/pace_verdict.h"

#include <algorithm>

namespace nexttouch::posterior {
namespace {

// Matches of 90% and more can run along the fibres for 20 mm.
constexpr double kNearlyPerfect = 0.95;
constexpr double kNearMm = 9;
constexpr double kReportedFall = 0.1;

// With the times, unless they point elsewhere.
template <class Value>
double Learned(const FocusFit& fit, const Value& value) {
  const auto of_pacing = [&](const Hypothesis& h) { return value(h.pacing); };
  const bool alone = fit.pace_fit && fit.belief.paces_agree < 0.5;
  return alone ? fit.pace_fit->MeanOf(of_pacing) : fit.belief.MeanOf(of_pacing);
}

}  // namespace

double BestMatch(const FocusFit& fit) {
  return Learned(fit, [](const Hypothesis::Pacing& pacing) { return ExpectedMatch(pacing, 0); });
}

bool MatchesWell(const FocusFit& fit) {
  return std::ranges::any_of(fit.pace_trust, [&](const Trust& row) {
    return row.IsTrusted() && MatchOf(row.lat_ms) >= kNearlyPerfect &&
           Distance(row.touch->position, fit.belief.estimate) < kNearMm;
  });
}

PaceSummary SummarisePaces(const FocusFit& fit) {
  PaceSummary summary{
      .best_match = BestMatch(fit),
      .fall_mm = Learned(fit, [](const Hypothesis::Pacing& p) { return FallMm(p, kReportedFall); }),
      .paces_used = static_cast<std::uint32_t>(fit.paces.list.size()),
      .distrusted = {}};
  for (const Trust& row : fit.pace_trust) {
    if (!row.IsTrusted()) summary.distrusted.push_back(row.touch->id);
  }
  std::ranges::sort(summary.distrusted);
  return summary;
}

}  // namespace nexttouch::posterior
