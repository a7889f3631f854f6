#include "core/src/posterior/verdict.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/src/posterior/jumps.h"
#include "core/src/posterior/ring.h"

namespace nexttouch::posterior {
namespace {

constexpr double kFindingMm = 5.6;  // A finding needs a radius this small,
constexpr double kStandingMm = 7;   // and stands up to this one, so that the status is steady.
constexpr double kAtSpotMm = 5;     // A touch this near the estimate is at the spot.
constexpr double kConfirmedMm = 2;  // One this near leaves nothing to confirm.

// The wall at some distance from the estimate, which touches must vouch for.
struct Round {
  double radius_mm;
  double cosine;      // A touch vouches for the directions within this of its own.
  double open_share;  // Of the wall, that may go without.
};
constexpr Round kNear{kRingMm, 0.35, 0.2};
constexpr Round kWide{24, 0.6, 0.12};
// At the wall's edge, a wave from elsewhere can pass for a focus. Then look across the opening.
constexpr Round kAcross{42, 0.7, 0.12};
constexpr double kEdgeLopsidedness = 0.4;  // The length of the mean direction to the near ring.

// To vouch for a round, a touch must lie
constexpr double kWitnessFrom = 0.5;     // at least this many of its radii out,
constexpr double kWitnessBeyondMm = 20;  // at most this far past it,
constexpr double kWitnessDelay = 0.35;   // and be late by this share of the time in even tissue.

constexpr double kJumpNearMm = 40;  // One jump this near the estimate holds a finding back.

constexpr double kEarlyMs = 5;       // The early area is all that the wave reaches in this time.
constexpr double kBroadMm = 12;      // It is broad if its radius is more than this.
constexpr double kBroadSure = 0.7;   // With this probability of that, the map is not focal;
constexpr double kBroadDoubt = 0.2;  // with this, a finding is held back.

constexpr std::size_t kBroadLeastTouches = 26;  // With fewer, the focus may just be unexplored.

std::string Rounded(double value) { return std::to_string(std::lround(value)); }

Verdict Searching(std::string reason, std::optional<Point> check = std::nullopt) {
  return {SearchStatus::kSearching, std::move(reason), check};
}

double EarlyAreaRadiusMm(const Explanation& explanation) {
  const double reach_mm = kEarlyMs / explanation.hypothesis.slowness_ms_per_mm;
  return std::sqrt(reach_mm * (reach_mm + 2 * explanation.hypothesis.depth_mm));
}

// What the trusted readings show round the estimate, whatever the model makes of it.
class Evidence {
 public:
  Evidence(const Belief& belief, std::span<const Reading> readings, const Sites& sites)
      : centre_(belief.estimate), sites_(sites) {
    const double onset_ms = belief.Mean([](const Explanation& e) { return e.onset_ms; });
    const double slowness_ms_per_mm =
        belief.Mean([](const Explanation& e) { return e.hypothesis.slowness_ms_per_mm; });
    for (std::size_t i = 0; i < readings.size(); ++i) {
      if (belief.Distrusts(i)) continue;
      const Point offset = readings[i].position - centre_;
      nearest_mm_ = std::min(nearest_mm_, Norm(offset));
      if (readings[i].lat_ms - onset_ms > kWitnessDelay * slowness_ms_per_mm * Norm(offset)) {
        witnesses_.push_back(offset);
      }
    }
  }

  [[nodiscard]] double nearest_mm() const { return nearest_mm_; }

  [[nodiscard]] bool AtEdge() const {
    Point lean;
    for (const auto& [place, share] : RingRound(centre_, kNear.radius_mm, sites_)) {
      lean += share * Direction(place - centre_);
    }
    return Norm(lean) > kEdgeLopsidedness;
  }

  // If too much of the round has no witness: the place that stands for most of that.
  [[nodiscard]] std::optional<Point> OpenSide(const Round& round) const {
    Scatter open = RingRound(centre_, round.radius_mm, sites_);
    std::erase_if(open, [&](const WeightedPoint& place) {
      return std::ranges::any_of(witnesses_, [&](Point offset) {
        return Norm(offset) > kWitnessFrom * round.radius_mm &&
               Norm(offset) < round.radius_mm + kWitnessBeyondMm &&
               Dot(Direction(offset), Direction(place.position - centre_)) > round.cosine;
      });
    });
    double share = 0;
    for (const WeightedPoint& place : open) share += place.weight;
    if (share <= round.open_share) return std::nullopt;
    return std::ranges::max_element(open, {}, &WeightedPoint::weight)->position;
  }

 private:
  Point centre_;
  const Sites& sites_;
  std::vector<Point> witnesses_;  // Offsets of the readings that are late enough.
  double nearest_mm_ = INFINITY;
};

std::optional<Verdict> JudgeReentry(const Belief& belief, std::span<const Observation> touches) {
  const std::vector<Jump> jumps = FindJumps(touches);
  if (jumps.empty()) return std::nullopt;
  const Jump& jump = jumps.front();
  if (jumps.size() >= 2) {
    return Verdict{SearchStatus::kNotFocal, "Early meets late: touches " + Rounded(jump.gap_mm()) +
                                                " mm apart differ by " + Rounded(jump.gap_ms()) +
                                                " ms, as in a re-entrant circuit."};
  }
  if (Distance(jump.late->position, belief.estimate) > kJumpNearMm) return std::nullopt;
  // Touch each of the two again: that makes a second jump, or refutes this one.
  const bool just_seen = std::max(jump.late->batch, jump.early->batch) + 2 > touches.back().batch;
  const Observation* again = jump.late->batch == touches.back().batch ? jump.late : jump.early;
  return Searching("An early and a very late touch lie side by side: a false reading, or re-entry.",
                   just_seen ? std::optional(again->position) : std::nullopt);
}

// The radius is small. Do the touches bear it out?
Verdict JudgeFinding(const Evidence& evidence, Point estimate) {
  if (evidence.nearest_mm() > kAtSpotMm) {
    return Searching("The likely source has not been touched yet.", estimate);
  }
  std::optional<Point> side = evidence.OpenSide(kNear);
  if (!side) side = evidence.OpenSide(kWide);
  const bool at_edge = evidence.AtEdge();
  if (!side && at_edge) side = evidence.OpenSide(kAcross);
  if (side) return Searching("One side of the likely source has not been shown to be later.", side);

  std::string reason = "The earliest spot is touched, and times are later all round it.";
  if (at_edge) reason += " It lies at an edge of the wall, so the wave may come from beyond.";
  return {SearchStatus::kLocated, reason,
          evidence.nearest_mm() > kConfirmedMm ? std::optional(estimate) : std::nullopt};
}

}  // namespace

Verdict Judge(const Belief& belief, const Digest& digest, const Sites& sites, SearchStatus before) {
  if (const auto verdict = JudgeReentry(belief, digest.sample)) return *verdict;

  const double broad =
      belief.Mean([](const Explanation& e) { return EarlyAreaRadiusMm(e) > kBroadMm ? 1 : 0; });
  const double limit_mm = before == SearchStatus::kLocated ? kStandingMm : kFindingMm;
  if (belief.radius95_mm <= limit_mm && broad <= kBroadDoubt) {
    return JudgeFinding(Evidence(belief, digest.readings, sites), belief.estimate);
  }

  const double sure = before == SearchStatus::kNotFocal ? kBroadDoubt : kBroadSure;
  if (digest.sample.size() >= kBroadLeastTouches && broad > sure) {
    return {SearchStatus::kNotFocal, "The early area is broad, about " +
                                         Rounded(2 * belief.Mean(EarlyAreaRadiusMm)) +
                                         " mm across in its first " + Rounded(kEarlyMs) +
                                         " ms. The source may lie deep, or outside this chamber."};
  }
  return Searching("The source is not yet pinned down.");
}

}  // namespace nexttouch::posterior
