#include "core/src/posterior/next_touch.h"

#include <algorithm>
#include <cmath>

namespace nexttouch::posterior {
namespace {

constexpr double kHitWorth = 2.5;     // Of a certain hit, in nats.
constexpr double kLocatingWorth = 2;  // Of explaining all of the scatter of the sources, in nats.
constexpr double kRepeatMm = 2;       // For each touch this near it,
constexpr double kRepeatShare = 0.6;  // a probe keeps this much of its worth.

// Each source's offset from their mean. Long ones are cut short, or a few stragglers would decide.
std::vector<Point> Offsets(const Belief& belief) {
  const double longest_mm = 2 * belief.spread_mm + 1;
  std::vector<Point> offsets;
  Point mean;
  for (const auto& [position, weight] : belief.sources) {
    const Point offset = position - belief.estimate;
    offsets.push_back(offset / std::sqrt(1 + Dot(offset, offset) / (longest_mm * longest_mm)));
    mean += weight * offsets.back();
  }
  for (Point& offset : offsets) offset = offset - mean;
  return offsets;
}

// What a reading at the probe would teach, in nats. Its variance splits into `between`, on which
// the hypotheses disagree, and `within`, which each of them allows. A Gaussian reading then
// carries ln(1 + between / within) / 2. On top comes the share of the scatter of the sources that
// a regression on the reading would explain.
double Lesson(const Belief& belief, std::span<const Point> offsets, std::size_t probe) {
  const double mean_ms =
      belief.Mean([&](const Explanation& e) { return e.forecasts[probe].lat_ms; });
  double between_ms2 = 0;
  double within_ms2 = 0;
  double scatter_mm2 = 1e-9;
  Point covariance;
  for (std::size_t i = 0; i < offsets.size(); ++i) {
    const double weight = belief.sources[i].weight;
    const Forecast& forecast = belief.explanations[i].forecasts[probe];
    const double noise_ms = belief.explanations[i].hypothesis.noise_ms;
    const double gap_ms = forecast.lat_ms - mean_ms;
    between_ms2 += weight * gap_ms * gap_ms;
    within_ms2 += weight * (forecast.variance_ms2 + noise_ms * noise_ms);
    scatter_mm2 += weight * Dot(offsets[i], offsets[i]);
    covariance += weight * gap_ms * offsets[i];
  }
  const double explained = Dot(covariance, covariance) / ((between_ms2 + within_ms2) * scatter_mm2);
  return std::log1p(between_ms2 / within_ms2) / 2 + kLocatingWorth * explained;
}

double Freshness(Point place, const Digest& digest) {
  double share = 1;
  for (const Observation& touch : digest.sample) {
    if (SquaredDistance(touch.position, place) < kRepeatMm * kRepeatMm) share *= kRepeatShare;
  }
  return share;
}

}  // namespace

Point ChooseNextTouch(const Belief& belief, const Digest& digest) {
  const std::vector<Point> offsets = Offsets(belief);
  const Scatter not_yet_hit = NotYetHit(belief.sources, digest.sample);
  const std::vector<Point>& places = belief.probes.places;
  std::vector<double> worths;
  for (std::size_t probe = 0; probe < places.size(); ++probe) {
    const double hit = WeightNear(not_yet_hit, places[probe], HitReachMm(belief.spread_mm));
    const double worth = Lesson(belief, offsets, probe) + kHitWorth * hit;
    worths.push_back(worth * Freshness(places[probe], digest));
  }
  return places[std::ranges::max_element(worths) - worths.begin()];
}

}  // namespace nexttouch::posterior
