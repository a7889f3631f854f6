#include "core/src/posterior/belief.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace nexttouch::posterior {
namespace {

constexpr double kLeastDescent = 0.3;    // Of the plain model's drop over the ring's radius.
constexpr double kHollowShare = 0.02;    // What is left to a hypothesis that needs a hollow.
constexpr double kCertainDescent = 0.8;  // A probability of descent that costs nothing.

// The model is simpler than a heart, and left alone its 95% ball holds the source in about 9 of 10
// simulated proposals. It errs most while the source is far, so a wide ball is widened most.
constexpr double kRadiusShare = 0.96;  // Of the weight, inside the ball before it is widened.
constexpr double kWidening = 0.3;      // A very wide ball grows by this share,
constexpr double kWideningMm = 15;     // and one of this radius by half of that.
constexpr double kSiteSpacingMm = 1;   // Sites are discrete, so no radius is finer than this.

// Activation has no hollow but its source: from anywhere else, some way leads on to earlier times.
// The Gaussian misfit does not know that, and would let a distant source explain a well-mapped
// early spot as a dent. Returns how far the explanation squares with there being a way down from
// the centre to the ring.
double DescentWeight(const Explanation& explanation, Point source, const Probes& probes) {
  const double distance_mm = Distance(source, probes.places[Probes::kCentre]);
  if (distance_mm <= kRingMm || probes.ring_size == 0) return 1;
  const Hypothesis& hypothesis = explanation.hypothesis;
  const auto slant_mm = [&](double mm) { return Norm({mm, hypothesis.depth_mm, 0}); };
  const double least_drop_ms = kLeastDescent * hypothesis.slowness_ms_per_mm *
                               (slant_mm(distance_mm) - slant_mm(distance_mm - kRingMm));
  const Forecast& centre = explanation.forecasts[Probes::kCentre];
  double best_z = -INFINITY;
  for (const Forecast& ring :
       std::span(explanation.forecasts).subspan(Probes::kFirstOfRing, probes.ring_size)) {
    // Two forecasts this close err alike, which takes about half the variance off their gap.
    const double error_ms = std::sqrt((centre.variance_ms2 + ring.variance_ms2 + 0.5) / 2);
    best_z = std::max(best_z, (centre.lat_ms - ring.lat_ms - least_drop_ms) / error_ms);
  }
  const double probability = std::erfc(-best_z / std::numbers::sqrt2) / 2;
  return std::lerp(kHollowShare, 1, std::min(1.0, probability / kCertainDescent));
}

}  // namespace

bool Belief::Distrusts(std::size_t reading) const {
  return Mean([&](const Explanation& e) { return e.false_probability[reading]; }) > 0.5;
}

Belief FormBelief(const WaveModel& model, const Sites& sites, std::span<const Hypothesis> draws,
                  std::span<const Observation> touches) {
  Belief belief;
  for (const Hypothesis& draw : draws) belief.sources.push_back({sites.position(draw.site)});
  belief.probes = PlaceProbes(belief.sources, sites, touches);
  belief.explanations = model.Explain(draws, belief.probes.places);

  double total = 0;
  for (std::size_t i = 0; i < draws.size(); ++i) {
    WeightedPoint& source = belief.sources[i];
    source.weight = DescentWeight(belief.explanations[i], source.position, belief.probes);
    total += source.weight;
  }
  for (WeightedPoint& source : belief.sources) source.weight /= total;
  return belief;
}

void SetEstimate(Point estimate, Belief& belief) {
  belief.estimate = estimate;
  belief.spread_mm = RadiusHolding(belief.sources, estimate, 0.5);
  const double radius_mm = RadiusHolding(belief.sources, estimate, kRadiusShare);
  const double wideness =
      radius_mm * radius_mm / (radius_mm * radius_mm + kWideningMm * kWideningMm);
  belief.radius95_mm = std::hypot(radius_mm * (1 + kWidening * wideness), kSiteSpacingMm);
}

ModelSummary SummariseModel(const Belief& belief, std::span<const Reading> readings) {
  // Towards each place of the ring, how many times as long the wave takes as in even tissue.
  std::vector<double> delays;
  for (std::size_t k = 0; k < belief.probes.ring_size; ++k) {
    const std::size_t probe = Probes::kFirstOfRing + k;
    const double taken_ms =
        belief.Mean([&](const Explanation& e) { return e.forecasts[probe].lat_ms - e.onset_ms; });
    const double even_ms =
        belief.Mean([&](const Explanation& e) { return e.forecasts[probe].travel_ms; });
    delays.push_back(std::clamp(taken_ms / (even_ms + 1e-3), 1.0 / 3, 3.0));
  }
  if (delays.empty()) delays.push_back(1);
  const auto [least, most] = std::ranges::minmax(delays);

  ModelSummary summary;
  const double slowness_ms_per_mm =
      belief.Mean([](const Explanation& e) { return e.hypothesis.slowness_ms_per_mm; });
  summary.speed_mm_per_ms = 1 / (slowness_ms_per_mm * std::sqrt(least * most));
  summary.anisotropy_ratio = most / least;
  summary.noise_ms = belief.Mean([](const Explanation& e) { return e.hypothesis.noise_ms; });
  for (const Reading& reading : readings) summary.touches_used += reading.touches.size();
  return summary;
}

}  // namespace nexttouch::posterior
