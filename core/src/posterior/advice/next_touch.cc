#include "core/src/posterior/advice/next_touch.h"

#include <algorithm>
#include <cmath>

#include "core/src/posterior/advice/information_gain.h"

namespace nexttouch::posterior {
namespace {

constexpr double kHitWorth = 1.5;       // Of a certain hit, against a gain of 1 nat.
constexpr double kClosingWorth = 0.45;  // Of showing all the wall round a finding to be later.
constexpr double kInSightMm = 14;       // At this radius, that counts half.
constexpr double kRepeatMm = 2;         // For each touch this near it,
constexpr double kRepeatShare = 0.75;   // a probe keeps this much of its worth.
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

const char* Purpose(double gain, double hit, double closing) {
  if (closing > std::max(gain, hit))
    return "A touch here would show whether the wall on this side is later.";
  return hit > gain ? "This is the likeliest spot that is still to be touched."
                    : "A touch here would tell most about where it lies.";
}

}  // namespace

Check ChooseNextTouch(const FocusFit& fit, const Surround& surround) {
  const Belief& belief = fit.belief;
  const Sample& sample = fit.sample;
  // Many electrodes laid over the source see it from all sides at once. So what counts for them is
  // the chance that it lies beneath.
  const double footprint_mm = sample.catheter.radius_mm;
  const bool wide = footprint_mm > HitReachMm(0);
  const WeightedPoints targets = (wide ? NotYetSeen : NotYetHit)(belief.sources, sample.touches);
  const double reach_mm = std::max(HitReachMm(belief.spread_mm), kFootprintShare * footprint_mm);
  const InformationGain information(belief);
  // A finding will need later touches all round, so once one is in sight a touch had better be one.
  const double closing_worth = kClosingWorth / (1 + std::pow(belief.radius95_mm / kInSightMm, 4));

  Check best{belief.estimate, "No place near it can be touched."};
  double best_worth = 0;
  for (std::size_t probe = 0; probe < belief.probes.places.size(); ++probe) {
    const Point place = belief.probes.places[probe];
    const double gain = information.At(probe);
    const double hit = kHitWorth * WeightNear(targets, place, reach_mm);
    const double closing = closing_worth * surround.WouldClose(place);
    double worth = (gain + hit + closing) * (wide ? 1 : Freshness(place, sample));
    // The operator may just have strayed from earlier advice, so a miss weighs lightly here.
    worth *= std::sqrt(std::sqrt(fit.wall.Touchable(place)));
    worth /= 1 + Distance(place, sample.touches.back().position) / kHalfWorthTravelMm;
    if (worth > best_worth) {
      best_worth = worth;
      best = {place, Purpose(gain, hit, closing)};
    }
  }
  return best;
}

}  // namespace nexttouch::posterior
