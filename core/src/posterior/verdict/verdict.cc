#include "core/src/posterior/verdict/verdict.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/src/posterior/inference/origin.h"
#include "core/src/posterior/verdict/checks.h"
#include "core/src/posterior/verdict/circuit.h"
#include "core/src/posterior/verdict/early_sites.h"
#include "core/src/posterior/verdict/finding.h"
#include "core/src/posterior/verdict/pace_verdict.h"
#include "core/src/posterior/verdict/wording.h"

namespace nexttouch::posterior {
namespace {

// A finding needs a radius of about a lesion's. It may be wider where another beat would gain less:
// as the readings scatter more, the early area is flatter, or many beats have been spent. The
// top of a pace map is flat too.
constexpr double kFindingMm = 6;
constexpr double kBluntFindingMm = 7.2;
constexpr double kLateFindingMm = 8;
constexpr std::pair kQuietToNoisyMs{2.2, 2.8};
constexpr std::pair kSharpToFlatMm{0.8, 1.8};
constexpr std::pair kFewToManyBeats{38.0, 56.0};
constexpr double kStandingShare = 1.25;      // A finding stands up to this much more, to be steady.
constexpr double kBreakthroughMm = 12;       // A breakthrough's place need not be known as well.
constexpr double kPacedBreakthroughMm = 20;  // From afar, the best match is a broad one.
constexpr double kRingOfBurnsMm = 14;  // What is left round failed burns is wider than they are.

// A false finding is worse than a needless look next door, so even odds are not enough.
constexpr double kLikelyOnWall = 0.7;
// Below these chances of this wall, the source is called elsewhere. The lower one holds while
// another pace or burn would soon tell.
constexpr double kEvenOdds = 0.5;
constexpr double kPoorOdds = 0.3;
constexpr double kMostRarerRhythm = 0.015;

constexpr double kPaintedMm = 1.5;  // A plateau this wide beside a seam may be the paint's.

constexpr double kBroadDoubt = 0.2;  // With a broad early area this likely, no source is in sight,
constexpr double kBroadSure = 0.7;   // and with it this likely, the map is not focal.
constexpr std::size_t kBroadLeastTouches = 26;  // With fewer, the focus may just be unexplored.

// From 0 at one end of the span to 1 at the other.
double Ramp(double value, std::pair<double, double> span) {
  const auto [from, to] = span;
  return std::clamp((value - from) / (to - from), 0.0, 1.0);
}

double FindingRadiusMm(const Case& facts) {
  if (!facts.fit.HasTimes()) return kLateFindingMm;
  const Belief& belief = facts.fit.belief;
  const double blunt = facts.fit.pace_fit
                           ? 1
                           : std::max(Ramp(belief.ScatterMs(), kQuietToNoisyMs),
                                      Ramp(belief.MeanOf(&Hypothesis::plateau_mm), kSharpToFlatMm));
  const double late = Ramp(facts.fit.sample.beat_sizes.size(), kFewToManyBeats);
  return std::lerp(std::lerp(kFindingMm, kBluntFindingMm, blunt), kLateFindingMm, late) *
         (facts.carried.located ? kStandingShare : 1);
}

// One burn never tells, as it may simply have left no lesion.
bool HasOutlastedBurns(const Finding& finding) {
  return finding.lesion_count >= 2 &&
         finding.on_wall_probability < (finding.lesion_count == 2 ? kPoorOdds : kEvenOdds);
}

// Why the rhythm may be no single focus, though every check is answered. Null if there is no doubt.
const char* DoubtOfRhythm(const FocusFit& fit, const std::optional<Seam>& seam) {
  // Painting a map across a seam makes the seam less steep, and the early area beside it flat.
  if (seam && (seam->repeated || fit.belief.MeanOf(&Hypothesis::plateau_mm) > kPaintedMm)) {
    return "Early meets late beside the earliest spot, so it may be part of a circuit.";
  }
  if (fit.HasTimes() && !MatchesWell(fit) && RarerRhythmChance(fit) > kMostRarerRhythm) {
    return "A second rhythm may fire here, and it is not yet clear which is commoner.";
  }
  return nullptr;
}

// Once nothing speaks for a circuit or for several early sites.
Verdict JudgeFocus(const Case& facts, const std::optional<Seam>& seam) {
  const Belief& belief = facts.fit.belief;
  const Finding finding = Describe(facts.fit);
  const double broad = belief.MeanOf(IsBroad);
  const bool tested = finding.ecg_lead_ms || facts.fit.pace_fit;
  const bool elsewhere =
      (tested && belief.on_wall_probability < (facts.fit.pace_fit ? kPoorOdds : kEvenOdds) &&
       broad <= kBroadSure) ||
      HasOutlastedBurns(finding);
  const bool pinned = belief.radius95_mm <= FindingRadiusMm(facts) &&
                      belief.after_burns.radius95_mm <= kRingOfBurnsMm;

  if (elsewhere
          ? belief.radius95_mm <= (facts.fit.pace_fit ? kPacedBreakthroughMm : kBreakthroughMm)
          : broad <= kBroadDoubt && pinned) {
    if (std::optional<Check> check = CheckFinding(facts, seam)) return Searching(*std::move(check));
    if (const char* const doubt = DoubtOfRhythm(facts.fit, seam)) return Searching(doubt);
    if (elsewhere) return Elsewhere(facts.fit, finding);
    if (tested && belief.on_wall_probability < kLikelyOnWall) return LeftOpen(facts.fit, finding);
    return Located(facts.fit, finding);
  }
  if (facts.fit.sample.touches.size() >= kBroadLeastTouches &&
      (facts.carried.broad ? belief.on_wall_probability < kEvenOdds : broad > kBroadSure)) {
    return Broad(belief, finding);
  }
  return Searching("The source is known to within " + Rounded(belief.after_burns.radius95_mm) +
                   (pinned ? " mm, but its early area may be too broad for this wall." : " mm."));
}

}  // namespace

std::optional<double> EcgLeadMs(const FocusFit& fit) {
  const std::optional<SampledTouch>& onset = fit.sample.ecg_onset;
  if (!onset) return std::nullopt;
  // An onset tells nothing while its reference has no touch.
  if (std::ranges::count(fit.sample.touches, onset->reference, &SampledTouch::reference) == 0)
    return std::nullopt;
  return fit.belief.Mean(
      [&](const Explanation& e) { return EcgLeadMs(e, fit.sample).value_or(0); });
}

Verdict Judge(const Case& facts) {
  if (!facts.fit.HasTimes()) return JudgeFocus(facts, std::nullopt);
  if (std::optional<Check> check = CheckChanges(facts)) return Searching(*std::move(check));
  const std::optional<Seam> seam =
      FindSeam(facts.fit.trust, facts.fit.belief.estimate, facts.carried.circuit);
  if (seam && seam->proven) {
    return NotFocal(NotFocalCause::kCircuit, "Early meets late: touches " + Rounded(seam->gap_mm) +
                                                 " mm apart differ by " + Rounded(seam->gap_ms) +
                                                 " ms, as in a re-entrant circuit.");
  }
  if (const std::optional<Point> site = FindSecondEarlySite(facts.fit, facts.evidence.attempts)) {
    return NotFocal(NotFocalCause::kSeveralEarlySites,
                    "Two places " + Rounded(Distance(*site, facts.fit.belief.estimate)) +
                        " mm apart fire equally early.");
  }
  // A lone late beat is mostly false, and the search may yet show that for nothing.
  if (std::optional<Check> check =
          seam && seam->repeated ? CheckSeam(facts, *seam) : std::nullopt) {
    return Searching(*std::move(check));
  }
  return JudgeFocus(facts, seam);
}

}  // namespace nexttouch::posterior
