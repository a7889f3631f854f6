#include "core/src/posterior/inference/belief.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/src/posterior/inference/origin.h"
#include "core/src/posterior/inference/radius.h"

namespace nexttouch::posterior {
namespace {

constexpr double kLeastDescent = 0.4;    // Of the plain model's drop over the ring's radius.
constexpr double kHollowShare = 0.01;    // What is left to a hypothesis that needs a hollow.
constexpr double kCertainDescent = 0.8;  // A probability of descent that costs nothing.

constexpr double kConvincingMatch = 0.95;
constexpr double kMatchPerFold = 0.02;  // Each such step below that divides the odds by e.

// However early it fires, a source may lie too deep for a burn to reach.
constexpr double kReachableShare = 0.9;
constexpr double kBlurShare =
    0.7;  // From the unresolved part of the radius to a standard deviation.
constexpr double kUnburnt = 0.95;  // A place whose survival is less lies at a lesion.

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

void Explain(const Terms& terms, std::span<const Hypothesis> hypotheses, Belief& belief) {
  const std::vector<Point>& probes = belief.probes.places;
  if (terms.paces) belief.pace_explanations = terms.paces->model().Explain(hypotheses, probes);
  if (terms.times) {
    belief.explanations = terms.times->Explain(hypotheses, probes);
    return;
  }
  for (const Hypothesis& h : hypotheses) belief.explanations.emplace_back().hypothesis = h;
}

// Paces can only mislead with a source on this wall if one of them matches well at some other
// place. Poor matches that fit no pattern still speak for a source elsewhere.
double OnWallIfMisleading(const Sample& contacts) {
  double best = -1;
  for (const SampledTouch& pace : contacts.touches) {
    if (pace.paced) best = std::max(best, MatchOf(pace.lat_ms));
  }
  return std::exp(std::min(best - kConvincingMatch, 0.0) / kMatchPerFold);
}

// The best match is poor if the source is elsewhere.
void WeighBestMatch(const Hypothesis::Pacing& pacing, double agreement,
                    double on_wall_if_misleading, OriginWeights& weights) {
  weights.on_wall *= std::lerp(on_wall_if_misleading, pacing.on_wall_ratio, agreement);
  weights.elsewhere *= std::lerp(1, pacing.elsewhere_ratio, agreement);
}

// Gives the sources their final weights before any burn, and returns for each the chance that it is
// on this wall.
std::vector<double> Weigh(const Terms& terms, std::span<const Hypothesis> hypotheses,
                          Belief& belief) {
  std::vector<double> agreements(hypotheses.size(), 1);
  double on_wall_if_misleading = 1;
  if (terms.paces && terms.times) {
    agreements = terms.paces->Agreements(hypotheses);
    on_wall_if_misleading = OnWallIfMisleading(terms.contacts);
  }
  std::vector<double> on_wall(hypotheses.size());
  double total = 0;
  double agreeing = 0;
  for (std::size_t i = 0; i < belief.sources.size(); ++i) {
    auto& [position, weight] = belief.sources[i];
    const Explanation& explanation = belief.explanations[i];
    if (terms.times) weight *= DescentWeight(explanation, position, belief.probes);
    OriginWeights origin = WeighOrigin(explanation, terms.sample);
    WeighBestMatch(hypotheses[i].pacing, agreements[i], on_wall_if_misleading, origin);
    belief.on_wall_probability += weight * origin.on_wall;
    weight *= origin.on_wall + origin.elsewhere;
    on_wall[i] = origin.on_wall / (origin.on_wall + origin.elsewhere);
    total += weight;
    agreeing += weight * agreements[i];
  }
  for (WeightedPoint& source : belief.sources) source.weight /= total;
  belief.on_wall_probability /= total;
  belief.paces_agree = agreeing / total;
  return on_wall;
}

// A source that is deep or elsewhere survives every burn, and one on this wall only those that
// missed it. What is left of the latter often rings a lesion, so the estimate is its densest part.
void WeighBurns(const Terms& terms, std::span<const double> on_wall, Belief& belief) {
  const double blur_mm = kBlurShare * UnresolvedMm(belief, terms.wall);
  WeightedPoints remains;
  double within_reach = 0;
  double out_of_reach = 0;
  for (std::size_t i = 0; i < belief.sources.size(); ++i) {
    auto& [position, weight] = belief.sources[i];
    const double reachable = kReachableShare * on_wall[i];
    out_of_reach += weight * (1 - reachable);
    double survival = 0;
    for (WeightedPoint place : Blurred(position, blur_mm, belief.explanations[i].hypothesis)) {
      place.weight *= Survival(place.position, terms.burns);
      survival += place.weight;
      // Squared, so that the chance of a burn that left no lesion does not hold the estimate on it.
      remains.push_back(
          {place.position, weight * place.weight * Survival(place.position, terms.burns)});
    }
    weight *= survival;
    within_reach += weight * reachable;
  }
  double total = 0;
  for (const WeightedPoint& source : belief.sources) total += source.weight;
  for (WeightedPoint& source : belief.sources) source.weight /= total;
  belief.after_burns.on_wall_probability = within_reach / (within_reach + out_of_reach);
  const Point centre = Centre(belief.sources);
  const bool burnt = Survival(centre, terms.burns) < kUnburnt;
  Place(burnt ? DensestPlace(remains) : centre, belief, terms, belief.after_burns);
}

}  // namespace

Belief FormBelief(const Terms& terms, const Draws& draws, std::optional<Point> estimate_before,
                  double radius_before_mm) {
  Belief belief;
  for (std::size_t i = 0; i < draws.hypotheses.size(); ++i) {
    belief.sources.push_back(
        {terms.wall.sites().position(draws.hypotheses[i].site), draws.weights[i]});
  }
  belief.probes = PlaceProbes(belief.sources, terms.wall, terms.contacts.touches);
  Explain(terms, draws.hypotheses, belief);
  const std::vector<double> on_wall = Weigh(terms, draws.hypotheses, belief);
  Place(Centre(belief.sources), belief, terms, belief);
  belief.spread_mm = RadiusHolding(belief.sources, belief.estimate, 0.5);
  belief.onset_ms = belief.Mean([](const Explanation& e) { return e.onset_ms; });

  Whereabouts& given = belief.after_burns;
  given = static_cast<const Whereabouts&>(belief);
  if (!terms.burns.empty()) WeighBurns(terms, on_wall, belief);
  // What the burns have added to the radius does not hold the earliest spot's back.
  const double least_mm =
      LeastRadiusMm(given.estimate, terms.contacts, estimate_before, radius_before_mm);
  belief.radius95_mm =
      std::max(belief.radius95_mm, least_mm - (given.radius95_mm - belief.radius95_mm));
  given.radius95_mm = std::max(given.radius95_mm, least_mm);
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
