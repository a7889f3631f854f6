#include "core/src/posterior/next_touch.h"

#include <algorithm>
#include <cmath>

#include "core/src/posterior/rehearsal.h"

namespace nexttouch::posterior {
namespace {

constexpr double kHitWorth = 1.5;        // Of a certain hit, against a lesson of 1.
constexpr double kVouchingWorth = 0.45;  // Of vouching for all the wall round a finding.
constexpr double kInSightMm = 14;        // At this radius, that counts half.
constexpr double kRepeatMm = 2;          // For each touch this near it,
constexpr double kRepeatShare = 0.75;    // a probe keeps this much of its worth.
// Of a catheter's radius, within which it surrounds a spot.
constexpr double kFootprintShare = 0.8;
constexpr double kHalfWorthTravelMm = 230;  // Between probes of like worth, the nearer wins.

double Freshness(Point place, const Sample& sample) {
  double share = 1;
  for (const SampledTouch& touch : sample.touches) {
    if (SquaredDistance(touch.position, place) < kRepeatMm * kRepeatMm) share *= kRepeatShare;
  }
  return share;
}

}  // namespace

Point ChooseNextTouch(const Belief& belief, const Sample& sample, const Wall& wall,
                      const Witnesses& witnesses) {
  // Many electrodes laid over the source see it from all sides at once. So what counts for them is
  // the chance that it lies beneath.
  const double footprint_mm = sample.catheter.radius_mm;
  const bool wide = footprint_mm > HitReachMm(0);
  const Scatter targets = (wide ? NotYetSeen : NotYetHit)(belief.sources, sample.touches);
  const double reach_mm = std::max(HitReachMm(belief.spread_mm), kFootprintShare * footprint_mm);

  const Rehearsal rehearsal(belief);
  // A finding will need witnesses, so once one is in sight, a touch had better serve as one too.
  const std::vector<double> vouched = witnesses.WouldVouch(belief.probes.places);
  const double vouching_worth = kVouchingWorth / (1 + std::pow(belief.radius95_mm / kInSightMm, 4));
  Point best = belief.estimate;
  double best_worth = 0;
  for (std::size_t probe = 0; probe < belief.probes.places.size(); ++probe) {
    const Point place = belief.probes.places[probe];
    double worth = rehearsal.Lesson(probe) + kHitWorth * WeightNear(targets, place, reach_mm) +
                   vouching_worth * vouched[probe];
    worth *= wide ? 1 : Freshness(place, sample);
    // The operator may just have strayed from earlier advice, so a miss weighs lightly here.
    worth *= std::sqrt(std::sqrt(wall.Touchable(place)));
    worth /= 1 + Distance(place, sample.touches.back().position) / kHalfWorthTravelMm;
    if (worth > best_worth) {
      best_worth = worth;
      best = place;
    }
  }
  return best;
}

}  // namespace nexttouch::posterior
