#include "core/src/posterior/verdict/surround.h"

#include <algorithm>
#include <map>

#include "core/src/posterior/verdict/pace_verdict.h"
#include "core/src/posterior/wall/ring.h"
#include "core/src/sphere.h"

namespace nexttouch::posterior {
namespace {

constexpr double kMostExcused = 0.6;

// Near a source, false beats read late, so there are more of them among the later touches.
constexpr double kLateBias = 1.3;
// A touch that is too late for the model may be false, or lie behind a line of block that it
// has missed.
constexpr double kTooLateFalse = 0.45;

// To close a side of a ring, a touch must lie
constexpr double kLeastRadii = 0.5;   // at least this many of its radii out,
constexpr double kMostBeyondMm = 20;  // at most this far past it,
constexpr double kLeastDelay = 0.3;   // and be late by this share of the time in even tissue.

}  // namespace

// The wall at some distance from the estimate.
struct Surround::Ring {
  double radius_mm;
  double cosine;      // A touch closes the directions within this of its own.
  double open_share;  // Of the wall, that may stay open.

  // Both are offsets from the estimate.
  [[nodiscard]] bool Closes(Point touch, Point side) const {
    const double gap_mm = Norm(touch);
    return gap_mm > kLeastRadii * radius_mm && gap_mm < radius_mm + kMostBeyondMm &&
           Dot(touch, Direction(side)) > cosine * gap_mm;
  }
};

const Surround::Ring Surround::kNear{kRingMm, 0.35, 0.2};
const Surround::Ring Surround::kWide{24, 0.6, 0.12};
const Surround::Ring Surround::kNarrow{14, 0.8, 0.08};

Surround::Surround(const FocusFit& fit, const CheckRule& rule)
    : centre_(fit.belief.estimate), wall_(fit.wall), rule_(rule) {
  // A trusted beat may still be false.
  const double false_share = kLateBias * fit.belief.MeanOf(&Hypothesis::rival_share);
  const double slowness_ms_per_mm = fit.belief.MeanOf(&Hypothesis::SlownessMsPerMm);
  for (const Trust& row : fit.trust) {
    const Point offset = row.touch->position - centre_;
    if (Norm(offset) <= row.touch->doubt_mm) continue;  // It may lie on any side.
    const double delay = (row.lat_ms - fit.belief.onset_ms) / (slowness_ms_per_mm * Norm(offset));
    if (delay > (row.IsTrusted() ? kLeastDelay : 1)) {
      later_.push_back(
          {offset, row.touch->beat, false_share + (row.IsTrusted() ? 0 : kTooLateFalse)});
    }
  }
  const auto expected = [&](double mm) {
    return fit.belief.MeanOf([&](const Hypothesis& h) { return ExpectedMatch(h.pacing, mm); });
  };
  for (const Trust& row : fit.pace_trust) {
    const Point offset = row.touch->position - centre_;
    if (Norm(offset) <= row.touch->doubt_mm || !row.IsTrusted()) continue;
    if (MatchOf(row.lat_ms) < std::lerp(expected(0), expected(Norm(offset)), kLeastDelay)) {
      later_.push_back({offset, row.touch->beat, row.false_chance});
    }
  }
  // A good match is not a dent in a slope, as no far place could be much better.
  if (!MatchesWell(fit)) open_wide_ = StillOpen(kWide, Sides(kWide));
}

std::optional<Point> Surround::OpenSide(bool circuit_likely) const {
  const WeightedPoints near = Sides(kNear);
  // A spot with no known wall round it is not surrounded.
  if (near.empty()) return centre_ + kNear.radius_mm * PlaneAcross(wall_.Outwards(centre_)).first;
  if (const auto side = MostOpen(kNear, StillOpen(kNear, near))) return side;
  if (const auto side = MostOpen(kWide, open_wide_)) return side;

  // Wall that gives no time is scar, and circuits run through the channels in scar.
  const WeightedPoints narrow = Sides(kNarrow);
  const auto scarred = [&](const WeightedPoint& side) {
    return wall_.Touchable(side.position) < 0.5;
  };
  if (!circuit_likely && std::ranges::none_of(narrow, scarred)) return std::nullopt;
  return MostOpen(kNarrow, StillOpen(kNarrow, narrow));
}

double Surround::WouldClose(Point place) const {
  double closed = 0;
  for (const auto& [side, share] : open_wide_) {
    if (kWide.Closes(place - centre_, side - centre_)) closed += share * wall_.Touchable(side);
  }
  return closed;
}

WeightedPoints Surround::Sides(const Ring& ring) const {
  return RingRound(centre_, ring.radius_mm, wall_.sites());
}

// Multiplies the weight of each side by the chance that no true beat closes it.
WeightedPoints Surround::StillOpen(const Ring& ring, WeightedPoints sides) const {
  for (auto& [side, share] : sides) {
    std::map<std::uint32_t, double> false_chances;  // Of each beat that closes it.
    for (const auto& [offset, beat, false_chance] : later_) {
      if (!ring.Closes(offset, side - centre_)) continue;
      double& least = false_chances.try_emplace(beat, 1).first->second;
      least = std::min(least, false_chance);
    }
    for (const auto& [beat, false_chance] : false_chances) share *= false_chance;
  }
  return sides;
}

// If too much of the ring is open: the side that stands for most of that. A side that is given up
// is excused, but never most of the ring: a catheter that is stuck can touch nothing.
std::optional<Point> Surround::MostOpen(const Ring& ring, const WeightedPoints& open) const {
  WeightedPoints worth_trying;
  double share = 0;
  double share_worth_trying = 0;
  for (const WeightedPoint& side : open) {
    share += side.weight;
    if (side.weight < 0.1 * ring.open_share || !rule_.IsWorthTrying(side.position)) continue;
    worth_trying.push_back(side);
    share_worth_trying += side.weight;
  }
  if (share_worth_trying <= ring.open_share && share <= kMostExcused) return std::nullopt;
  return std::ranges::max(worth_trying.empty() ? open : worth_trying, {}, &WeightedPoint::weight)
      .position;
}

}  // namespace nexttouch::posterior
