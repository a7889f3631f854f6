#include "core/src/posterior/witnesses.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/src/posterior/ring.h"

namespace nexttouch::posterior {
namespace {

constexpr double kEdgeLopsidedness = 0.4;  // The length of the mean direction to the near ring.

constexpr double kMostExcused = 0.6;
// Near a source, false beats read late, so there are more of them among the witnesses.
constexpr double kLateBias = 1.3;
// A touch that is too late for the model may be false, or lie behind a line of block that it
// has missed.
constexpr double kTooLateFalse = 0.45;

// To vouch for a round, a touch must lie
constexpr double kWitnessFrom = 0.5;     // at least this many of its radii out,
constexpr double kWitnessBeyondMm = 20;  // at most this far past it,
constexpr double kWitnessDelay = 0.3;    // and be late by this share of the time in even tissue.

}  // namespace

// The wall at some distance from the estimate, which touches must vouch for.
struct Witnesses::Round {
  double radius_mm;
  double cosine;      // A touch vouches for the directions within this of its own.
  double open_share;  // Of the wall, that may go without.

  // Both are offsets from the estimate.
  [[nodiscard]] bool Vouches(Point touch, Point side) const {
    const double gap_mm = Norm(touch);
    return gap_mm > kWitnessFrom * radius_mm && gap_mm < radius_mm + kWitnessBeyondMm &&
           Dot(touch, Direction(side)) > cosine * gap_mm;
  }
};

const Witnesses::Round Witnesses::kNear{kRingMm, 0.35, 0.2};
const Witnesses::Round Witnesses::kWide{24, 0.6, 0.12};
const Witnesses::Round Witnesses::kClose{14, 0.8, 0.08};
const Witnesses::Round Witnesses::kAcross{42, 0.7, 0.12};

Witnesses::Witnesses(const Belief& belief, const Readings& readings, const Wall& wall)
    : centre_(belief.estimate), wall_(wall) {
  // A trusted beat may still be false.
  const double false_share = kLateBias * belief.MeanOf(&Hypothesis::rival_share);
  const double slowness_ms_per_mm = belief.MeanOf(&Hypothesis::slowness_ms_per_mm);
  std::map<std::uint32_t, double> nearest_of_beat_mm;
  for (std::size_t i = 0; i < readings.list.size(); ++i) {
    for (const SampledTouch* touch : readings.list[i].touches) {
      const Point offset = touch->position - centre_;
      const double delay =
          (touch->lat_ms - belief.onset_ms) / (slowness_ms_per_mm * std::max(Norm(offset), 1e-3));
      if (belief.distrusted[i]) {
        if (delay > 1) later_.push_back({offset, touch->beat, false_share + kTooLateFalse});
        continue;
      }
      if (delay > kWitnessDelay) later_.push_back({offset, touch->beat, false_share});
      double& nearest_mm = nearest_of_beat_mm.try_emplace(touch->beat, INFINITY).first->second;
      nearest_mm = std::min(nearest_mm, Norm(offset));
    }
  }
  for (const auto& [beat, gap_mm] : nearest_of_beat_mm) {
    second_beat_mm_ = std::min(second_beat_mm_, std::max(gap_mm, nearest_mm_));
    nearest_mm_ = std::min(nearest_mm_, gap_mm);
  }
}

bool Witnesses::AtEdge() const {
  Point lean;
  for (const auto& [place, share] : RingRound(centre_, kRingMm, wall_.sites())) {
    lean += share * Direction(place - centre_);
  }
  return Norm(lean) > kEdgeLopsidedness;
}

std::optional<Point> Witnesses::OpenSide(bool circuit_likely) const {
  if (const auto side = OpenSide(kNear)) return side;
  if (const auto side = OpenSide(kWide)) return side;
  // Wall that gives no time is scar, and circuits run through the channels in scar.
  const auto scarred = [&](const WeightedPoint& place) {
    return wall_.Touchable(place.position) < 0.5;
  };
  if (circuit_likely ||
      std::ranges::any_of(RingRound(centre_, kClose.radius_mm, wall_.sites()), scarred)) {
    if (const auto side = OpenSide(kClose)) return side;
  }
  // At the wall's edge, a wave from elsewhere can pass for a focus. Then look across the opening.
  return AtEdge() ? OpenSide(kAcross) : std::nullopt;
}

std::vector<double> Witnesses::WouldVouch(std::span<const Point> places) const {
  const Scatter open = Open(kWide);
  std::vector<double> shares(places.size());
  for (std::size_t i = 0; i < places.size(); ++i) {
    for (const auto& [side, share] : open) {
      shares[i] +=
          kWide.Vouches(places[i] - centre_, side - centre_) ? share * wall_.Touchable(side) : 0;
    }
  }
  return shares;
}

// The places of the round, each weighted by the share of the wall that it stands for, and by the
// chance that no true beat vouches for it.
Scatter Witnesses::Open(const Round& round) const {
  Scatter open = RingRound(centre_, round.radius_mm, wall_.sites());
  for (auto& [side, share] : open) {
    std::map<std::uint32_t, double> false_chances;  // Of each beat that vouches.
    for (const auto& [offset, beat, false_chance] : later_) {
      if (!round.Vouches(offset, side - centre_)) continue;
      double& least = false_chances.try_emplace(beat, 1).first->second;
      least = std::min(least, false_chance);
    }
    for (const auto& [beat, false_chance] : false_chances) share *= false_chance;
  }
  return open;
}

// If too much of the round is open: the place that stands for most of that. Wall that cannot be
// touched is excused, but never most of it: a catheter that is stuck can touch nothing.
std::optional<Point> Witnesses::OpenSide(const Round& round) const {
  Scatter open = Open(round);
  double share = 0;
  double touchable_share = 0;
  for (auto& [side, weight] : open) {
    share += weight;
    weight *= wall_.Touchable(side);
    touchable_share += weight;
  }
  if (touchable_share <= round.open_share && share <= kMostExcused) return std::nullopt;
  return std::ranges::max_element(open, {}, &WeightedPoint::weight)->position;
}

}  // namespace nexttouch::posterior
