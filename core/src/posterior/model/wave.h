#pragma once

// The wave that a hypothesis stands for, and how far a real one may stray from it.
//
// A place lies a path d from the source, in direction u. Fibres stretch that path to D: it is
// shorter along them and longer across, less so far off as fibres turn. The wall within a plateau p
// of the source fires at about one time, and a source at depth h rounds off the tip, so
//
//   reach = sqrt(max(D - p, 0)^2 + h^2) - h,   travel = slowness * (reach + detour),
//
// where the detour is nought but behind a line of block.
//
// The true time is onset + travel + misfit, and the misfit is Gaussian with covariance
//
//   K_ij = spread_i spread_j                        slowness between the levels that are tried
//        + blunt_i blunt_j                          likewise for the plateau and the depth
//        + lean_i lean_j (u_i . u_j)^2              likewise for the fibres' strength
//        + twist_i twist_j                          and for their direction
//        + streak_i streak_j ((1 + u_i . u_j)/2)^8  a delay that all wall behind it inherits
//        + patch_i patch_j M(|x_i - x_j|)           patchy tissue and a bent wall; M is Matern 3/2
//        + shadow_i shadow_j M(|x_i - x_j|)         the detour's own error
//        + fine^2 F(|x_i - x_j|)                    the error that a place repeats; F is a bell.
//
// All but the last two are nought at the source and grow with D. So far readings count for less,
// which does smoothly what the paper's window does. Their sizes were fitted to simulated waves.
//
// A Gaussian is as ready to be early as late, and a wave is not: scar can hold it up for any time,
// but it cannot outrun its speed along the fibres. So each place also has a soonest time after the
// onset.

#include <algorithm>
#include <array>
#include <functional>
#include <span>

#include "core/src/posterior/model/hypothesis.h"
#include "core/src/posterior/numerics/sites.h"

namespace nexttouch::posterior {

constexpr float kFibreReachMm = 26;  // The fibres at the source count half this far off.
constexpr float kFarGain = 0.26F;    // Of their speed, that a wave keeps far off by following them.
constexpr float kDimpleShare = 0.5F;  // Of the slope. A plateau rises by this to its middle.
// A chord dips beneath a bent wall, and the wave does not. So only this share of its dip counts as
// a way across the fibres.
constexpr float kDipShare = 0.5F;
constexpr float kDetourMm = 25;        // Round a line of block,
constexpr float kDetourSpread = 0.7F;  // give or take this share of it.

// The soonest time is this share of the time that the path would take if it all ran along fibres.
// It levels off, as far from the source there may be faster ways.
constexpr float kSoonestShare = 0.9F;
constexpr float kSoonestLevelsMs = 100;

// Each part of the misfit is a share of the travel time near the source, and levels off far from
// it.
constexpr float kSlownessSpread = 0.08F;
constexpr float kBluntShare = 0.25F;  // Of the time that the plateau or the depth takes off.
constexpr float kLeanShare = 0.12F;
constexpr float kLeanLevelsMm = 80;
constexpr float kTwist = 0.07F;  // In radians.
constexpr float kStreakShare = 0.12F;
constexpr float kStreakFibres = 0.15F;  // More for each unit of anisotropy.
constexpr float kStreakFromMm = 25;     // The wave has met little to delay it before this.
constexpr float kStreakLevelsMm = 150;
constexpr float kPatchShare = 0.225F;
constexpr float kFibreTurn = 0.05F;  // In radians: how far fibres curve within a patch.
constexpr float kPatchLevelsMm = 62;
constexpr float kScatterShare = 0.14F;  // Of the patch term: misfit too fine for M.
constexpr float kPositionMm2 = 0.3F;    // The variance of a touch's position, on each axis.

constexpr float kPatchWidthMm = 24;    // The length scale of M,
constexpr float kFineWidthMm = 3;      // and of F.
constexpr float kLongestPathMm = 400;  // No heart has a longer one. Keeps K well scaled.

// Where no shell gives the path, it is taken as an arc over its chord.
constexpr float kBendRadiusMm = 23;
constexpr float kLongestBend = 0.2F;  // Of the chord.

// M and F for two places, which no hypothesis changes.
struct Closeness {
  float patch = 1;
  float fine = 1;
};

// A path along the shell is dear, so it is found only from the places that were probed. At another
// place it differs from its arc by these shares of what it does at those. With a plain arc there,
// hypotheses would seem to disagree about a place that is already known, and draw the catheter
// back.
inline std::vector<float> DetourShares(Point place, std::span<const Reading> probed) {
  constexpr double kNearMm2 = 2 * 2;
  constexpr double kHalfShareMm2 = 12 * 12;
  const auto weight = [](double mm2) { return 1 / ((mm2 + kNearMm2) * (mm2 + kNearMm2)); };
  double total = weight(kHalfShareMm2);
  for (const Reading& r : probed) total += weight(SquaredDistance(place, r.position));
  std::vector<float> shares;
  shares.reserve(probed.size());
  for (const Reading& r : probed) {
    shares.push_back(static_cast<float>(weight(SquaredDistance(place, r.position)) / total));
  }
  return shares;
}

// From the source to a place.
template <class L>
struct Ray {
  LanePoint<L> direction;
  L stretched_mm;  // D
  L travel_ms;
  L soonest_ms;
  L spread_ms;
  L blunt_ms;
  L lean_ms;
  L streak_ms;
  L patch_ms;
  L twist_ms;
  L shadow_ms;
  L slope_ms2_per_mm2;  // Squared. It turns an error of position into one of time.
};

// The waves of the first few hypotheses, one in each lane.
template <class L>
class Wave {
 public:
  Wave(std::span<const Hypothesis> hypotheses, const Sites& sites)
      : hypotheses_(hypotheses),
        source_{AtSites(sites.x), AtSites(sites.y), AtSites(sites.z)},
        fibre_(GatherPoint(&Hypothesis::fibre)),
        across_fibre_(GatherPoint(&Hypothesis::across)),
        behind_(GatherPoint(&Hypothesis::behind)),
        line_mm_(Gather(&Hypothesis::line_mm)),
        slowness_ms_per_mm_(Gather(&Hypothesis::SlownessMsPerMm)),
        across_(Gather(&Hypothesis::anisotropy)),
        along_(1 / across_),
        plateau_mm_(Gather(&Hypothesis::plateau_mm)),
        depth_mm_(Gather(&Hypothesis::depth_mm)),
        patchiness_(Gather(&Hypothesis::patchiness)),
        fine_ms2_(Square(Gather(&Hypothesis::FineMs))) {}

  // Spare lanes repeat the last hypothesis.
  template <class Field>
  [[nodiscard]] L Gather(const Field& field) const {
    std::array<float, L::kSize> values;
    for (std::size_t l = 0; l < values.size(); ++l) {
      values[l] = std::invoke(field, hypotheses_[std::min(l, hypotheses_.size() - 1)]);
    }
    return L::Load(values.data());
  }

  // Negative at a site past the end of `values`.
  [[nodiscard]] L AtSites(std::span<const float> values) const {
    return Gather(
        [&](const Hypothesis& h) { return h.site < values.size() ? values[h.site] : -1; });
  }

  [[nodiscard]] const L& slowness_ms_per_mm() const { return slowness_ms_per_mm_; }
  [[nodiscard]] const L& fine_ms2() const { return fine_ms2_; }
  // From the source, given how much longer than its chord that is. Where that is negative, as no
  // shell gives it, an arc serves.
  [[nodiscard]] L PathMm(Point place, const L& excess_mm) const {
    const L chord_mm = Sqrt(SquaredDistance(source_, place));
    const L bend = Square(chord_mm) * (1 / (24 * kBendRadiusMm * kBendRadiusMm));
    return chord_mm + IfLess(excess_mm, 0, chord_mm * Min(bend, kLongestBend), excess_mm);
  }

  // `blur_mm2` is the mean squared distance from `place` of the touches that it stands for. They
  // are on average farther from the source than their middle is.
  [[nodiscard]] Ray<L> RayTo(Point place, const L& path_mm, float blur_mm2 = 0) const {
    const LanePoint<L> chord = source_ - place;
    // The direction shrinks to nothing at the source itself, where there is none.
    const LanePoint<L> direction = chord * (1 / Sqrt(Dot(chord, chord) + 0.25F));
    const L along = Dot(direction, fibre_);
    const L aside = Dot(direction, across_fibre_);
    const L flattening = 1 / (kDipShare + (1 - kDipShare) * (Square(along) + Square(aside)));
    const L cosine2 = Square(along) * flattening;
    const L near_stretch = across_ + (along_ - across_) * cosine2;
    const L far_stretch = 1 - kFarGain * (1 - along_);
    const L path_mm2 = Square(Min(path_mm, kLongestPathMm));
    const L nearness = 1 / (1 + path_mm2 * (1 / (kFibreReachMm * kFibreReachMm)));
    const L stretch = far_stretch + (near_stretch - far_stretch) * nearness;
    const L stretched_mm = Sqrt(path_mm2 * stretch + 0.6F * blur_mm2 * across_);

    const L reach_mm = ReachMm(stretched_mm) + kDimpleShare * Max(plateau_mm_ - stretched_mm, 0);
    const L detour_ms = IfLess(line_mm_, Dot(LanePoint<L>::From(place), behind_),
                               slowness_ms_per_mm_ * kDetourMm, 0);
    const L travel_ms = slowness_ms_per_mm_ * reach_mm;
    const L best_ms = slowness_ms_per_mm_ * ReachMm(Sqrt(path_mm2 * along_));

    // What a relative error in the path's length does to the time, and likewise an error in the
    // fibres' angle to the path's length.
    const L sway_ms = slowness_ms_per_mm_ * Square(stretched_mm) /
                      Sqrt(Square(stretched_mm) + Square(depth_mm_ + plateau_mm_) + 1e-6F);
    const L turn = (across_ - along_) * along * aside * flattening / near_stretch;
    const L steepness2 =
        (Square(across_) + (Square(along_) - Square(across_)) * cosine2) / near_stretch;
    const auto levelled_ms = [&](float at_mm) {
      return sway_ms / (1 + stretched_mm * (1 / at_mm));
    };
    const L streak_share = (patchiness_ * kStreakShare + kStreakFibres * (across_ - 1)) *
                           stretched_mm / (stretched_mm + kStreakFromMm);
    return {.direction = direction,
            .stretched_mm = stretched_mm,
            .travel_ms = travel_ms + detour_ms,
            .soonest_ms = best_ms * kSoonestShare / (1 + best_ms * (1 / kSoonestLevelsMs)),
            .spread_ms = travel_ms * kSlownessSpread,
            .blunt_ms = slowness_ms_per_mm_ * (stretched_mm - reach_mm) * kBluntShare,
            .lean_ms = levelled_ms(kLeanLevelsMm) * kLeanShare,
            .streak_ms = levelled_ms(kStreakLevelsMm) * streak_share,
            .patch_ms = levelled_ms(kPatchLevelsMm) *
                        (patchiness_ * kPatchShare + kFibreTurn * Max(turn, 0 - turn)),
            .twist_ms = sway_ms * turn * nearness * kTwist,
            .shadow_ms = detour_ms * kDetourSpread,
            .slope_ms2_per_mm2 = Square(slowness_ms_per_mm_) * steepness2 * nearness};
  }

  // K, for two places.
  [[nodiscard]] L Covariance(const Ray<L>& a, const Ray<L>& b, Closeness closeness) const {
    const L cosine = Dot(a.direction, b.direction);
    return a.spread_ms * b.spread_ms + a.blunt_ms * b.blunt_ms +
           a.lean_ms * b.lean_ms * Square(cosine) + a.twist_ms * b.twist_ms +
           a.streak_ms * b.streak_ms * Square(Square(Square(0.5F + 0.5F * cosine))) +
           (a.patch_ms * b.patch_ms + a.shadow_ms * b.shadow_ms) * closeness.patch +
           fine_ms2_ * closeness.fine;
  }

  [[nodiscard]] L Variance(const Ray<L>& ray, Closeness own = {}) const {
    return Covariance(ray, ray, own) + Square(ray.patch_ms * kScatterShare) +
           ray.slope_ms2_per_mm2 * kPositionMm2;
  }

 private:
  [[nodiscard]] L ReachMm(const L& stretched_mm) const {
    return Sqrt(Square(Max(stretched_mm - plateau_mm_, 0)) + Square(depth_mm_)) - depth_mm_;
  }

  [[nodiscard]] LanePoint<L> GatherPoint(LanePoint<float> Hypothesis::* field) const {
    return {Gather([&](const Hypothesis& h) { return (h.*field).x; }),
            Gather([&](const Hypothesis& h) { return (h.*field).y; }),
            Gather([&](const Hypothesis& h) { return (h.*field).z; })};
  }

  std::span<const Hypothesis> hypotheses_;
  LanePoint<L> source_;
  LanePoint<L> fibre_;
  LanePoint<L> across_fibre_;
  LanePoint<L> behind_;
  L line_mm_;
  L slowness_ms_per_mm_;
  L across_;  // The squared stretch of a path across the fibres,
  L along_;   // and along them.
  L plateau_mm_;
  L depth_mm_;
  L patchiness_;
  L fine_ms2_;
};

}  // namespace nexttouch::posterior
