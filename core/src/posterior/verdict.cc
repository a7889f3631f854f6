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

// A touch vouches for its side of a ring if it is late enough and lies
constexpr double kWitnessFrom = 0.45;    // at least this many of the ring's radii out,
constexpr double kWitnessBeyondMm = 20;  // at most this far past the ring,
constexpr double kWitnessCosine = 0.35;  // and within 70 degrees.
constexpr double kWitnessDelay = 0.35;   // Late enough: this share of the time in even tissue.
constexpr double kOpenShare = 0.2;       // Of a ring's wall, that may go without a witness.
constexpr double kOuterRingMm = 20;      // Wide enough to see past a dip at the wall's edge.
constexpr double kOuterCosine = 0.35;
constexpr double kOuterOpen = 0.2;

constexpr double kJumpNearMm = 40;  // One jump this near the estimate holds a finding back.

constexpr double kEarlyMs = 5;       // The early area is all that the wave reaches in this time.
constexpr double kBroadMm = 12;      // It is broad if its radius is more than this.
constexpr double kBroadSure = 0.9;   // With this probability of that, the map is not focal;
constexpr double kBroadDoubt = 0.2;  // with this, a finding is held back.
constexpr double kBroadLeastReadings = 16;

std::string Rounded(double value) { return std::to_string(std::lround(value)); }

Verdict Searching(std::string reason, std::optional<Point> check = std::nullopt) {
  return {SearchStatus::kSearching, std::move(reason), check};
}

double EarlyAreaRadiusMm(const Explanation& explanation) {
  const double reach_mm = kEarlyMs / explanation.hypothesis.slowness_ms_per_mm;
  return std::sqrt(reach_mm * (reach_mm + 2 * explanation.hypothesis.depth_mm));
}

// From the estimate to each trusted reading that is clearly later than the onset.
std::vector<Point> Witnesses(const Belief& belief, std::span<const Reading> trusted) {
  const double onset_ms = belief.Mean([](const Explanation& e) { return e.onset_ms; });
  const double slowness_ms_per_mm =
      belief.Mean([](const Explanation& e) { return e.hypothesis.slowness_ms_per_mm; });
  std::vector<Point> witnesses;
  for (const Reading& reading : trusted) {
    const Point offset = reading.position - belief.estimate;
    if (reading.lat_ms - onset_ms > kWitnessDelay * slowness_ms_per_mm * Norm(offset)) {
      witnesses.push_back(offset);
    }
  }
  return witnesses;
}

// If too much of the wall at this radius has no witness: the place that stands for most of it.
std::optional<Point> OpenSide(Point centre, double radius_mm, std::span<const Point> witnesses,
                              const Sites& sites) {
  Scatter open = RingRound(centre, radius_mm, sites);
  std::erase_if(open, [&](const WeightedPoint& place) {
    return std::ranges::any_of(witnesses, [&](Point offset) {
      return Norm(offset) > kWitnessFrom * radius_mm &&
             Norm(offset) < radius_mm + kWitnessBeyondMm &&
             Dot(Direction(offset), Direction(place.position - centre)) >
                 (radius_mm > 8 ? kOuterCosine : kWitnessCosine);
    });
  });
  double share = 0;
  for (const WeightedPoint& place : open) share += place.weight;
  if (share <= (radius_mm > 8 ? kOuterOpen : kOpenShare)) return std::nullopt;
  return std::ranges::max_element(open, {}, &WeightedPoint::weight)->position;
}

// The radius is small. Do the touches themselves bear it out?
Verdict WeighEvidence(const Belief& belief, std::span<const Reading> readings, const Sites& sites) {
  std::vector<Reading> trusted;
  double nearest_mm = INFINITY;
  for (std::size_t i = 0; i < readings.size(); ++i) {
    if (belief.Distrusts(i)) continue;
    trusted.push_back(readings[i]);
    nearest_mm = std::min(nearest_mm, Distance(readings[i].position, belief.estimate));
  }
  if (nearest_mm > kAtSpotMm) {
    return Searching("The likely source has not been touched yet.", belief.estimate);
  }
  const std::vector<Point> witnesses = Witnesses(belief, trusted);
  for (const double radius_mm : {kRingMm, kOuterRingMm}) {
    if (const auto side = OpenSide(belief.estimate, radius_mm, witnesses, sites)) {
      return Searching("One side of the likely source has not yet been shown to be later.", side);
    }
  }
  return {SearchStatus::kLocated, "The earliest spot is touched, and times are later all round it.",
          nearest_mm > kConfirmedMm ? std::optional(belief.estimate) : std::nullopt};
}

}  // namespace

Verdict Judge(const Belief& belief, const Digest& digest, const Sites& sites, SearchStatus before) {
  const std::vector<Jump> jumps = FindJumps(digest.sample);
  if (jumps.size() >= 2) {
    return {SearchStatus::kNotFocal, "Early meets late: touches " + Rounded(jumps[0].gap_mm()) +
                                         " mm apart differ by " + Rounded(jumps[0].gap_ms()) +
                                         " ms, as in a re-entrant circuit."};
  }
  if (!jumps.empty() && Distance(jumps[0].late->position, belief.estimate) < kJumpNearMm) {
    const Observation& late = *jumps[0].late;
    const bool just_seen = late.beat == digest.sample.back().beat;
    return Searching(
        "One very late touch lies beside the early area: a false reading, or re-entry.",
        just_seen ? std::optional(late.position) : std::nullopt);
  }

  const double broad =
      belief.Mean([](const Explanation& e) { return EarlyAreaRadiusMm(e) > kBroadMm ? 1 : 0; });
  if (broad > kBroadSure && digest.readings.size() >= kBroadLeastReadings) {
    return {SearchStatus::kNotFocal, "The early area is broad, about " +
                                         Rounded(2 * belief.Mean(EarlyAreaRadiusMm)) +
                                         " mm across in its first " + Rounded(kEarlyMs) +
                                         " ms. The source may lie deep, or outside this chamber."};
  }
  if (belief.radius95_mm > (before == SearchStatus::kLocated ? kStandingMm : kFindingMm)) {
    return Searching("The source is not yet pinned down.");
  }
  if (broad > kBroadDoubt) return Searching("The early area may be too broad for a focus here.");
  return WeighEvidence(belief, digest.readings, sites);
}

}  // namespace nexttouch::posterior
