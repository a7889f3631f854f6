#include "core/src/posterior/inference/belief.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>

#include "core/src/posterior/inference/origin.h"

namespace nexttouch::posterior {
namespace {

constexpr double kLeastDescent = 0.4;    // Of the plain model's drop over the ring's radius.
constexpr double kHollowShare = 0.01;    // What is left to a hypothesis that needs a hollow.
constexpr double kCertainDescent = 0.8;  // A probability of descent that costs nothing.

// The model is simpler than a heart, and left alone its 95% ball holds the source too seldom. It
// errs most while the source is far, so a wide ball is widened most.
constexpr double kRadiusShare = 0.955;  // Of the weight, inside the ball before it is widened.
constexpr double kWidening = 0.3;       // A very wide ball grows by this share,
constexpr double kWideningMm = 15;      // and one of this radius by half of that.

// Any one beat may be false, so the radius keeps at least this share after a touch, and after a
// beat of any size. It may grow at once.
constexpr double kKeptPerTouch = 0.6;
constexpr double kKeptPerBeat = 0.25;

// How far the explanation squares with there being a way down from the centre to this ring.
double Descent(const Explanation& explanation, double distance_mm, double ring_mm,
               std::span<const Forecast> ring) {
  const Hypothesis& hypothesis = explanation.hypothesis;
  if (distance_mm <= ring_mm + hypothesis.plateau_mm || ring.empty()) return 1;
  const auto slant_mm = [&](double mm) { return Norm({mm, hypothesis.depth_mm, 0}); };
  const double least_drop_ms = kLeastDescent * hypothesis.SlownessMsPerMm() *
                               (slant_mm(distance_mm) - slant_mm(distance_mm - ring_mm));
  const Forecast& centre = explanation.forecasts[Probes::kCentre];
  double best_z = -INFINITY;
  for (const Forecast& place : ring) {
    // Two forecasts this close err alike, which takes about half the variance off their gap.
    const double error_ms = std::sqrt((centre.variance_ms2 + place.variance_ms2 + 0.5) / 2);
    best_z = std::max(best_z, (centre.lat_ms - place.lat_ms - least_drop_ms) / error_ms);
  }
  const double probability = std::erfc(-best_z / std::numbers::sqrt2) / 2;
  return std::pow(std::min(1.0, probability / kCertainDescent), 2);
}

// Activation has no hollow but its source: from anywhere else, some way leads on to earlier times.
// The Gaussian misfit does not know that, and would let a distant source explain a well-mapped
// early spot as a dent.
double DescentWeight(const Explanation& explanation, Point source, const Probes& probes) {
  const double distance_mm = Distance(source, probes.places[Probes::kCentre]);
  const auto rings = std::span(explanation.forecasts).subspan(Probes::kFirstOfRing);
  const double inner = Descent(explanation, distance_mm, kRingMm, rings.first(probes.ring_size));
  const double outer = Descent(explanation, distance_mm, kOuterRingMm,
                               rings.subspan(probes.ring_size, probes.outer_ring_size));
  return std::lerp(kHollowShare, 1, inner * outer);
}

double KeptShareOfRadius(const Sample& sample) {
  std::set<std::uint32_t> beats;
  for (const SampledTouch& touch : sample.touches) {
    if (touch.step == sample.touches.back().step) beats.insert(touch.beat);
  }
  double share = 1;
  for (const std::uint32_t beat : beats) {
    share *= std::max(kKeptPerBeat, std::pow(kKeptPerTouch, sample.beat_sizes[beat]));
  }
  return share;
}

void SetEstimate(const Wall& wall, Belief& belief) {
  const double on_shell =
      belief.MeanOf([&](const Hypothesis& h) { return h.site < wall.shell_site_count(); });
  const Point centre = Centre(belief.sources);
  belief.estimate = on_shell > 0.5 ? wall.shell()->FootOf(centre).point : centre;
  belief.spread_mm = RadiusHolding(belief.sources, belief.estimate, 0.5);
  const double radius_mm = RadiusHoldingAbout(belief.sources, belief.estimate, kRadiusShare);
  const double wideness =
      radius_mm * radius_mm / (radius_mm * radius_mm + kWideningMm * kWideningMm);
  // A real plateau is no true ellipse, and its middle need not be the source.
  const double plateau_mm =
      std::sqrt(belief.MeanOf([](const Hypothesis& h) { return h.plateau_mm * h.plateau_mm; }));
  belief.radius95_mm = std::hypot(radius_mm * (1 + kWidening * wideness),
                                  wall.ResolutionMm(belief.estimate, on_shell), plateau_mm);
}

}  // namespace

Belief FormBelief(const WaveModel& model, const Wall& wall, const Draws& draws,
                  const Sample& sample, std::optional<Point> estimate_before,
                  double radius_before_mm) {
  Belief belief;
  for (std::size_t i = 0; i < draws.hypotheses.size(); ++i) {
    belief.sources.push_back({wall.sites().position(draws.hypotheses[i].site), draws.weights[i]});
  }
  belief.probes = PlaceProbes(belief.sources, wall, sample.touches);
  belief.explanations = model.Explain(draws.hypotheses, belief.probes.places);

  double total = 0;
  for (std::size_t i = 0; i < belief.sources.size(); ++i) {
    auto& [position, weight] = belief.sources[i];
    weight *= DescentWeight(belief.explanations[i], position, belief.probes);
    const auto [on_wall, elsewhere] = WeighOrigin(belief.explanations[i], sample);
    belief.on_wall_probability += weight * on_wall;
    weight *= on_wall + elsewhere;
    total += weight;
  }
  for (WeightedPoint& source : belief.sources) source.weight /= total;
  belief.on_wall_probability /= total;

  SetEstimate(wall, belief);
  // An estimate that has just leapt may leap as far again.
  const double leap_mm = 2 * Distance(belief.estimate, estimate_before.value_or(belief.estimate));
  belief.radius95_mm = std::max({belief.radius95_mm, KeptShareOfRadius(sample) * radius_before_mm,
                                 std::min(leap_mm, radius_before_mm)});
  belief.onset_ms = belief.Mean([](const Explanation& e) { return e.onset_ms; });
  return belief;
}

ModelSummary SummariseModel(const Belief& belief, const Readings& readings,
                            const Catheter& catheter) {
  // Towards each place of the ring, how many times as long the wave takes as in even tissue.
  const double slowness_ms_per_mm = belief.MeanOf(&Hypothesis::SlownessMsPerMm);
  std::vector<double> delays;
  for (std::size_t k = 0; k < belief.probes.ring_size; ++k) {
    const std::size_t probe = Probes::kFirstOfRing + k;
    double taken_ms = 0;
    double even_ms = 1e-3;
    for (std::size_t i = 0; i < belief.sources.size(); ++i) {
      const auto& [source, weight] = belief.sources[i];
      const Explanation& e = belief.explanations[i];
      const double path_mm = Distance(source, belief.probes.places[probe]);
      const double reach_mm = std::hypot(path_mm, e.hypothesis.depth_mm) - e.hypothesis.depth_mm;
      taken_ms += weight * (e.forecasts[probe].lat_ms - e.onset_ms +
                            e.hypothesis.SlownessMsPerMm() * e.hypothesis.plateau_mm);
      even_ms += weight * e.hypothesis.SlownessMsPerMm() * reach_mm;
    }
    delays.push_back(std::clamp(taken_ms / even_ms, 1.0 / 3, 3.0));
  }
  if (delays.empty()) delays.push_back(1);
  const auto [least, most] = std::ranges::minmax(delays);

  ModelSummary summary{.speed_mm_per_ms = 1 / (slowness_ms_per_mm * std::sqrt(least * most)),
                       .anisotropy_ratio = most / least,
                       .noise_ms = belief.MeanOf(&Hypothesis::noise_ms),
                       .jitter_ms = belief.MeanOf(&Hypothesis::jitter_ms),
                       .catheter_electrodes = catheter.electrodes,
                       .catheter_radius_mm = catheter.radius_mm};
  for (const Reading& reading : readings.list) summary.touches_used += reading.touches.size();
  return summary;
}

}  // namespace nexttouch::posterior
