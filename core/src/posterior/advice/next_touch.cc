#include "core/src/posterior/advice/next_touch.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <string>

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

// What missing the probe by a mm or two adds to the variance of a time, and of a log mismatch.
constexpr float kAimMs2 = 3;
constexpr float kAimVariance = 0.01F;

// A way to probe the wall.
struct Means {
  const char* name;
  std::span<const SampledTouch> so_far;
  double footprint_mm;
  std::function<Forecast(std::size_t explanation, std::size_t probe)> reading;  // With its noise.
};

double Freshness(Point place, std::span<const SampledTouch> touches) {
  double share = 1;
  for (const SampledTouch& touch : touches) {
    if (SquaredDistance(touch.position, place) < kRepeatMm * kRepeatMm) share *= kRepeatShare;
  }
  return share;
}

std::string Purpose(const std::string& name, double gain, double hit, double closing) {
  if (closing > std::max(gain, hit)) {
    return "A " + name + " here would show whether the source lies on this side.";
  }
  return hit > gain ? "This is the likeliest spot that has had no " + name + " yet."
                    : "A " + name + " here would tell most about where it lies.";
}

Check Choose(const Means& means, const FocusFit& fit, const Surround& surround) {
  const Belief& belief = fit.belief;
  // Many electrodes laid over the source see it from all sides at once. So what counts for them is
  // the chance that it lies beneath.
  const double footprint_mm = means.footprint_mm;
  const bool wide = footprint_mm > HitReachMm(0);
  const WeightedPoints targets = (wide ? NotYetSeen : NotYetHit)(belief.sources, means.so_far);
  const double reach_mm = std::max(HitReachMm(belief.spread_mm), kFootprintShare * footprint_mm);
  const InformationGain information(belief);
  // A finding will need later touches all round, so once one is in sight a touch had better be one.
  const double closing_worth = kClosingWorth / (1 + std::pow(belief.radius95_mm / kInSightMm, 4));

  Check best{belief.estimate, "No place near it can be touched."};
  double best_worth = 0;
  std::vector<Forecast> readings(belief.sources.size());
  for (std::size_t probe = 0; probe < belief.probes.places.size(); ++probe) {
    const Point place = belief.probes.places[probe];
    for (std::size_t k = 0; k < readings.size(); ++k) readings[k] = means.reading(k, probe);
    const double gain = information.Of(readings);
    const double hit = kHitWorth * WeightNear(targets, place, reach_mm);
    const double closing = closing_worth * surround.WouldClose(place);
    double worth = (gain + hit + closing) * (wide ? 1 : Freshness(place, means.so_far));
    // The operator may just have strayed from earlier advice, so a miss weighs lightly here.
    worth *= std::sqrt(std::sqrt(fit.wall.Touchable(place)));
    worth /= 1 + Distance(place, fit.contacts.touches.back().position) / kHalfWorthTravelMm;
    if (worth > best_worth) {
      best_worth = worth;
      best = {place, Purpose(means.name, gain, hit, closing)};
    }
  }
  return best;
}

}  // namespace

Check ChooseNextTouch(const FocusFit& fit, const Surround& surround) {
  const auto reading = [&](std::size_t k, std::size_t probe) {
    const Explanation& e = fit.belief.explanations[k];
    const Hypothesis& h = e.hypothesis;
    return Forecast{e.forecasts[probe].lat_ms, e.forecasts[probe].variance_ms2 +
                                                   h.noise_ms * h.noise_ms +
                                                   h.jitter_ms * h.jitter_ms + kAimMs2};
  };
  return Choose({"touch", fit.sample.touches, fit.sample.catheter.radius_mm, reading}, fit,
                surround);
}

Check ChooseNextPace(const FocusFit& fit, const Surround& surround) {
  std::vector<SampledTouch> paces;
  paces.reserve(fit.paces.list.size());
  for (const Reading& pace : fit.paces.list) paces.push_back(pace.first());
  const auto reading = [&](std::size_t k, std::size_t probe) {
    const Forecast& forecast = fit.belief.pace_explanations[k].forecasts[probe];
    return Forecast{forecast.lat_ms, forecast.variance_ms2 + kAimVariance};
  };
  return Choose({"pace", paces, 0, reading}, fit, surround);
}

}  // namespace nexttouch::posterior
