#include "core/src/posterior/verdict.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/src/posterior/dissent.h"
#include "core/src/posterior/early_sites.h"
#include "core/src/posterior/rounded.h"
#include "core/src/posterior/seam.h"

namespace nexttouch::posterior {
namespace {

// A finding needs a radius of about a lesion's. It may be wider where another beat would gain less:
// as the readings scatter more, the early area is flatter, or many beats have been spent.
constexpr double kFindingMm = 6;
constexpr double kBluntFindingMm = 7.2;
constexpr double kLateFindingMm = 8;
constexpr std::pair kQuietToNoisyMs{2.2, 2.8};
constexpr std::pair kSharpToFlatMm{0.8, 1.8};
constexpr std::pair kFewToManyBeats{38.0, 56.0};
constexpr double kStandingShare = 1.25;  // A verdict stands up to this much more, to be steady.
constexpr double kBreakthroughMm = 12;   // A breakthrough's place need not be known as well.

constexpr double kAtSpotMm = 5;      // A touch this near the estimate is at the spot.
constexpr double kSecondBeatMm = 9;  // Another beat must have come this near.
constexpr double kConfirmedMm = 2;   // One this near leaves nothing to confirm.
constexpr double kOpeningMm = 9;     // An open edge this near the estimate is tried, this far past.
constexpr double kTriedMm = 7;       // A touch or an advice this near a place has tried it.

// A false finding is worse than a needless look next door, so even odds are not enough.
constexpr double kLikelyOnWall = 0.7;

constexpr double kBroadSure = 0.7;  // With this probability of a broad area, the map is not focal.
constexpr std::size_t kBroadLeastTouches = 26;  // With fewer, the focus may just be unexplored.

Verdict Searching(std::string reason, std::optional<Point> check = std::nullopt) {
  return {SearchStatus::kSearching, NotFocalCause::kNone, std::move(reason), check};
}

Verdict NotFocal(NotFocalCause cause, std::string reason) {
  return {SearchStatus::kNotFocal, cause, std::move(reason)};
}

// From 0 at one end of the span to 1 at the other.
double Ramp(double value, std::pair<double, double> span) {
  const auto [from, to] = span;
  return std::clamp((value - from) / (to - from), 0.0, 1.0);
}

double FindingRadiusMm(const Case& facts) {
  // Beats of a second rhythm pass for scatter, and mislead more than scatter does.
  constexpr std::pair kRareToCommonRival{0.12, 0.25};
  const double one_rhythm =
      1 - Ramp(facts.belief.MeanOf(&Hypothesis::rival_share), kRareToCommonRival);
  const double blunt =
      one_rhythm * std::max(Ramp(facts.belief.ScatterMs(), kQuietToNoisyMs),
                            Ramp(facts.belief.MeanOf(&Hypothesis::plateau_mm), kSharpToFlatMm));
  const double late = Ramp(facts.sample.beat_sizes.size(), kFewToManyBeats);
  return std::lerp(std::lerp(kFindingMm, kBluntFindingMm, blunt), kLateFindingMm, late) *
         (facts.before.status == SearchStatus::kLocated ? kStandingShare : 1);
}

Verdict TestSeam(const Seam& seam) {
  return Searching("An early and a very late touch lie side by side: a false beat, or a circuit.",
                   seam.test);
}

// A wave from wall that is not mapped yet passes for a focus at the shell's edge. One touch sent
// past the edge tells that from a valve.
std::optional<Point> UntriedOpening(const Case& facts) {
  const std::vector<SampledTouch>& touches = facts.sample.touches;
  if (!facts.wall.shell() || facts.sample.whole_map) return std::nullopt;
  const std::optional<Point> place =
      facts.wall.shell()->rim().Across(facts.belief.estimate, kOpeningMm);
  if (!place || facts.wall.Touchable(*place) <= 0.5) return std::nullopt;
  const bool tried = std::ranges::any_of(touches, [&](const SampledTouch& touch) {
    return Distance(touch.position, *place) < kTriedMm || touch.AdviceGapMm(*place) < kTriedMm;
  });
  return tried ? std::nullopt : place;
}

// What the touches round the estimate have yet to show.
std::optional<Verdict> MissingEvidence(const Case& facts, const Seam& seam) {
  if (seam.test) return TestSeam(seam);
  const Point estimate = facts.belief.estimate;
  // Where the spot gives no time, or must be avoided, the touches round it have to do.
  const bool touchable = facts.wall.Touchable(estimate) > 0.5;
  if (touchable && facts.witnesses.nearest_mm() > kAtSpotMm) {
    return Searching("The likely source has not been touched yet.", estimate);
  }
  if (touchable && facts.witnesses.second_beat_mm() > kSecondBeatMm) {
    return Searching("Only one beat shows the likely source, and it may be false.", estimate);
  }
  if (const std::optional<Point> side =
          facts.witnesses.OpenSide(seam.hinted || facts.sample.timeline.cycle_ms() > 0)) {
    return Searching("One side of the likely source has not been shown to be later.", side);
  }
  if (const std::optional<Point> past_edge = UntriedOpening(facts)) {
    return Searching("The anatomy ends beside the likely source, and the wall may go on.",
                     past_edge);
  }
  const auto [earlier_place, contested] = HearDissent(facts.sample, facts.readings, facts.belief);
  if (earlier_place && facts.wall.Touchable(*earlier_place) > 0) {
    return Searching("One touch elsewhere was earlier still, and has not been refuted.",
                     earlier_place);
  }
  if (contested)
    return Searching("Two rhythms fire here, and it is not yet clear which is commoner.");
  return std::nullopt;
}

Verdict Located(const Case& facts) {
  std::string reason = facts.witnesses.nearest_mm() <= kAtSpotMm
                           ? "The earliest spot is touched, and times are later all round it."
                           : "Times are later all round a spot that cannot be touched.";
  if (facts.witnesses.AtEdge())
    reason += " It lies at an edge of the wall, so the wave may come from beyond.";
  const std::optional<double> lead_ms = facts.origin.finding.ecg_lead_ms;
  reason += lead_ms ? " It fires " + Lead(*lead_ms) + " the ECG onset."
                    : " It was not checked against the ECG onset.";
  const bool confirmed = facts.witnesses.nearest_mm() <= kConfirmedMm;
  return {SearchStatus::kLocated, NotFocalCause::kNone, reason,
          confirmed ? std::nullopt : std::optional(facts.belief.estimate)};
}

Verdict Breakthrough(double lead_ms) {
  return NotFocal(NotFocalCause::kSourceElsewhere,
                  "The earliest spot fires " + Lead(lead_ms) +
                      " the ECG onset, too late for a source. The wave breaks through here from "
                      "deeper or from another chamber, unless the onset is wrong.");
}

std::optional<Verdict> JudgeBreadth(const Case& facts) {
  const bool said = facts.before.status == SearchStatus::kNotFocal &&
                    facts.before.not_focal_cause != NotFocalCause::kCircuit;
  // While no source is in sight either, little doubt keeps that verdict standing.
  const double standing = facts.radius95_mm > kBreakthroughMm ? kBroadDoubt / 4 : kBroadDoubt;
  if (facts.sample.touches.size() < kBroadLeastTouches ||
      facts.origin.broad_probability <= (said ? standing : kBroadSure)) {
    return std::nullopt;
  }
  return NotFocal(NotFocalCause::kSourceElsewhere,
                  "The early area is broad, about " + Rounded(facts.origin.early_width_mm) +
                      " mm across in its first " + Rounded(kEarlyMs) +
                      " ms. The source may lie deep, or outside this chamber.");
}

}  // namespace

Verdict Judge(const Case& facts) {
  const Belief& belief = facts.belief;
  const Seam seam = FindSeam(facts.sample, facts.wall, belief.estimate,
                             facts.before.not_focal_cause == NotFocalCause::kCircuit);
  if (const std::optional<Jump> jump = seam.proven) {
    return NotFocal(NotFocalCause::kCircuit, "Early meets late: touches " +
                                                 Rounded(jump->gap_mm()) + " mm apart differ by " +
                                                 Rounded(jump->gap_ms()) +
                                                 " ms, as in a re-entrant circuit.");
  }
  if (const std::optional<Point> site = FindSecondEarlySite(facts.sample, belief)) {
    return NotFocal(NotFocalCause::kSeveralEarlySites,
                    "Two places " + Rounded(Distance(*site, belief.estimate)) +
                        " mm apart fire equally early.");
  }
  // A lone late beat is mostly false, and the search may yet show that for nothing.
  if (seam.test && seam.repeated) return TestSeam(seam);

  const auto& [lead_ms, on_wall] = facts.origin.finding;
  const bool too_late = lead_ms && on_wall < kLikelyOnWall;
  const bool sharp = facts.origin.broad_probability <= kBroadDoubt;
  if (too_late ? facts.radius95_mm <= kBreakthroughMm
               : sharp && facts.radius95_mm <= FindingRadiusMm(facts)) {
    if (auto missing = MissingEvidence(facts, seam)) return *std::move(missing);
    return too_late ? Breakthrough(*lead_ms) : Located(facts);
  }
  return JudgeBreadth(facts).value_or(Searching("The source is not yet pinned down."));
}

}  // namespace nexttouch::posterior
