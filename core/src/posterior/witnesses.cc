#include "core/src/posterior/witnesses.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "core/src/posterior/ring.h"

namespace nexttouch::posterior {
namespace {

constexpr double kEdgeLopsidedness = 0.4;  // The length of the mean direction to the near ring.

constexpr double kMostExcused = 0.6;
// Near a source, false beats read late, so there are more of them among the witnesses.
constexpr double kLateBias = 1.3;

// To vouch for a round, a touch must lie
constexpr double kWitnessFrom = 0.5;     // at least this many of its radii out,
constexpr double kWitnessBeyondMm = 20;  // at most this far past it,
constexpr double kWitnessDelay = 0.3;    // and be late by this share of the time in even tissue.

constexpr double kFibrous = 1.75;  // The anisotropy from which the axis is followed.
constexpr double kAlongAxisMm = 9;
constexpr double kOnAxisMm = 4.5;  // A touch this near such a place has been there.

// Fibres have no sense, so each is turned to agree with the sum so far.
std::optional<Point> FibreAxis(const Belief& belief) {
  if (belief.MeanOf(&Hypothesis::anisotropy) < kFibrous) return std::nullopt;
  Point sum;
  for (std::size_t i = 0; i < belief.sources.size(); ++i) {
    const Hypothesis& h = belief.explanations[i].hypothesis;
    const Point fibre{h.fibre_x, h.fibre_y, h.fibre_z};
    sum += std::copysign(belief.sources[i].weight * (h.anisotropy - 1), Dot(fibre, sum)) * fibre;
  }
  return Direction(sum);
}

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
    : centre_(belief.estimate),
      wall_(wall),
      axis_(FibreAxis(belief)),
      false_share_(kLateBias * belief.MeanOf(&Hypothesis::rival_share)) {
  const double slowness_ms_per_mm = belief.MeanOf(&Hypothesis::slowness_ms_per_mm);
  std::map<std::uint32_t, double> nearest_of_beat_mm;
  for (std::size_t i = 0; i < readings.list.size(); ++i) {
    if (belief.distrusted[i]) continue;
    for (const SampledTouch* touch : readings.list[i].touches) {
      const Point offset = touch->position - centre_;
      trusted_.push_back(offset);
      double& nearest_mm = nearest_of_beat_mm.try_emplace(touch->beat, INFINITY).first->second;
      nearest_mm = std::min(nearest_mm, Norm(offset));
      if (touch->lat_ms - belief.onset_ms > kWitnessDelay * slowness_ms_per_mm * Norm(offset)) {
        later_.push_back({offset, touch->beat});
      }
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

std::optional<Point> Witnesses::OpenAxis() const {
  if (!axis_) return std::nullopt;
  for (const double along_mm : {kAlongAxisMm, -kAlongAxisMm}) {
    const Point place = wall_.Snap(centre_ + along_mm * *axis_);
    const auto there = [&](Point offset) { return Distance(centre_ + offset, place) < kOnAxisMm; };
    if (wall_.Touchable(place) > 0.5 && std::ranges::none_of(trusted_, there)) return place;
  }
  return std::nullopt;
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
    std::set<std::uint32_t> beats;
    for (const auto& [offset, beat] : later_) {
      if (round.Vouches(offset, side - centre_)) beats.insert(beat);
    }
    share *= std::pow(false_share_, beats.size());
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
