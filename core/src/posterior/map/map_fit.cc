#include "core/src/posterior/map/map_fit.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "core/src/posterior/map/patch.h"
#include "core/src/posterior/wall/mesh_repair.h"

namespace nexttouch::posterior {
namespace {

constexpr std::size_t kHypotheses = 32;  // That the times are averaged over.
// Each drawn source is spread over a bell, so that the map shows a cloud and not the draws.
constexpr double kLeastBellMm = 1.2;
constexpr double kBellPerSpread = 0.3;
constexpr double kOnSurfaceMm = 6;  // A source farther than this from the surface is not on it.

// What is believed of one place.
struct Value {
  double lat_ms = 0;
  double variance_ms2 = 0;
  double source_density = 0;  // Up to a constant.
};

std::vector<Hypothesis> PickHypotheses(const Belief& belief) {
  std::vector<Hypothesis> picks;
  for (const std::uint32_t i : Resample(belief.sources, kHypotheses)) {
    picks.push_back(belief.explanations[i].hypothesis);
  }
  return picks;
}

// The mean and the variance of the mixture of the hypotheses' forecasts. With a shell, `places` are
// its sites.
std::vector<Value> FitTimes(const FocusFit& fit, const Sites& places) {
  if (!fit.HasTimes()) return std::vector<Value>(places.size());
  const std::vector<Hypothesis> picks = PickHypotheses(fit.belief);
  std::vector<std::vector<float>> detours_mm(picks.size());
  for (std::size_t k = 0; k < picks.size(); ++k) {
    if (picks[k].site < fit.wall.shell_site_count()) {
      detours_mm[k] = fit.wall.shell()->shell().DetoursFrom(picks[k].site);
    }
  }
  std::vector<Point> probes;
  probes.reserve(places.size());
  for (std::size_t i = 0; i < places.size(); ++i) probes.push_back(places.position(i));
  const std::vector<Explanation> explanations =
      fit.model.Explain(picks, probes, {detours_mm.begin(), detours_mm.end()});

  std::vector<Value> values(places.size());
  const double share = 1.0 / static_cast<double>(picks.size());
  for (const Explanation& e : explanations) {
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i].lat_ms += share * e.forecasts[i].lat_ms;
  }
  for (const Explanation& e : explanations) {
    for (std::size_t i = 0; i < values.size(); ++i) {
      const double gap_ms = e.forecasts[i].lat_ms - values[i].lat_ms;
      values[i].variance_ms2 += share * (e.forecasts[i].variance_ms2 + gap_ms * gap_ms);
    }
  }
  for (Value& value : values) value.lat_ms += fit.sample.clock_zero_ms;
  return values;
}

// No path of the shell leads into another chamber, so only a touch there says when the wave does.
void DoubtUntouchedPieces(const FocusFit& fit, const ShellFit& shell, std::span<Value> values) {
  constexpr double kCrossingMs = 25;
  const std::vector<std::uint32_t>& pieces = shell.shell().graph().pieces;
  std::set<std::uint32_t> touched;
  for (const Reading& reading : fit.readings.list) {
    touched.insert(pieces[shell.FootOf(reading.position).site]);
  }
  for (std::size_t site = 0; site < pieces.size(); ++site) {
    if (!touched.contains(pieces[site])) values[site].variance_ms2 += kCrossingMs * kCrossingMs;
  }
}

// Returns the chance that the source is on the surface at all.
double SpreadSources(const Belief& belief, const Sites& places, std::span<Value> values) {
  const double bell_mm = std::max(kLeastBellMm, kBellPerSpread * belief.spread_mm);
  double on_surface = 0;
  for (const auto& [source, weight] : belief.sources) {
    const Point foot = places.position(places.Nearest(source));
    if (Distance(foot, source) > kOnSurfaceMm) continue;
    on_surface += weight;
    const std::vector<float> gaps_mm2 = places.GapsMm2(foot);
    for (std::size_t i = 0; i < values.size(); ++i) {
      const double z2 = gaps_mm2[i] / (bell_mm * bell_mm);
      if (z2 < 16) values[i].source_density += weight * std::exp(-z2 / 2);
    }
  }
  return std::min(on_surface, 1.0);
}

// From the sites round the vertex. One that lies off the shell, as on a stray piece, is less sure.
Value Interpolate(const ShellGraph& graph, std::span<const Value> values, Point vertex,
                  std::uint32_t nearest) {
  Value sum;
  double total = 0;
  const auto add = [&](std::uint32_t site) {
    const double q = 1 + SquaredDistance(graph.sites.position(site), vertex) /
                             (graph.spacing_mm * graph.spacing_mm);
    const double weight = 1 / (q * q * q);
    sum.lat_ms += weight * values[site].lat_ms;
    sum.variance_ms2 += weight * values[site].variance_ms2;
    sum.source_density += weight * values[site].source_density;
    total += weight;
  };
  add(nearest);
  // Links come fewest steps first, and only the first ring weighs much.
  constexpr std::size_t kFirstRing = 8;
  const std::span<const std::uint32_t> links = graph.links.of(nearest);
  std::ranges::for_each(links.first(std::min(kFirstRing, links.size())), add);
  constexpr double kUsualMsPerMm = 1.3;
  const double off_mm = Distance(graph.sites.position(nearest), vertex) - 2 * graph.spacing_mm;
  return {sum.lat_ms / total,
          sum.variance_ms2 / total + std::pow(kUsualMsPerMm * std::max(off_mm, 0.0), 2),
          off_mm > 0 ? 0 : sum.source_density / total};
}

FittedMap Tabulate(const FocusFit& fit, const Mesh& mesh, std::span<const Value> values,
                   double on_surface) {
  std::vector<double> chances(values.size());
  for (const Triangle& triangle : mesh.triangles) {
    const double area_mm2 = Area(mesh, triangle);
    for (const std::uint32_t v : triangle) chances[v] += area_mm2 * values[v].source_density;
  }
  const double total = std::reduce(chances.begin(), chances.end());
  FittedMap map;
  for (std::size_t v = 0; v < values.size(); ++v) {
    if (fit.HasTimes()) {
      map.lat_ms.push_back(static_cast<float>(values[v].lat_ms));
      map.lat_sd_ms.push_back(static_cast<float>(std::sqrt(values[v].variance_ms2)));
    }
    map.source_probability.push_back(total > 0 ? static_cast<float>(on_surface * chances[v] / total)
                                               : 0);
  }
  return map;
}

}  // namespace

FittedMap MapAnatomy(const FocusFit& fit, const ShellFit& shell, const Mesh& mesh) {
  const Sites sites = shell.FittedSites();
  const ShellGraph& graph = shell.shell().graph();
  std::vector<Value> at_sites = FitTimes(fit, sites);
  DoubtUntouchedPieces(fit, shell, at_sites);
  const double on_surface = SpreadSources(fit.belief, sites, at_sites);
  std::vector<Value> at_vertices;
  at_vertices.reserve(mesh.vertices_mm.size());
  std::uint32_t nearest = 0;
  for (const Point vertex : mesh.vertices_mm) {
    nearest = shell.shell().NearestSite(vertex, nearest, graph.spacing_mm);
    at_vertices.push_back(Interpolate(graph, at_sites, vertex, nearest));
  }
  FittedMap map = Tabulate(fit, mesh, at_vertices, on_surface);
  // In a coarse mesh, no vertex may lie near any drawn source.
  if (std::ranges::max(map.source_probability) == 0) {
    const Point estimate = graph.sites.position(shell.FootOf(fit.belief.estimate).site);
    const auto from_estimate = [&](Point p) { return SquaredDistance(p, estimate); };
    const auto best = std::ranges::min_element(mesh.vertices_mm, {}, from_estimate);
    map.source_probability[best - mesh.vertices_mm.begin()] = static_cast<float>(on_surface);
  }
  return map;
}

FittedMap MapPatch(const FocusFit& fit) {
  std::vector<Point> outline{fit.belief.estimate};
  for (const Reading& reading : fit.readings.list) outline.push_back(reading.position);
  for (const Reading& pace : fit.paces.list) outline.push_back(pace.position);
  Mesh patch = OutlinePatch(fit.wall.surface(), outline);
  Sites places;
  for (const Point vertex : patch.vertices_mm) places.Add(vertex, 0);
  places.Pad();

  std::vector<Value> values = FitTimes(fit, places);
  const double on_surface = SpreadSources(fit.belief, places, values);
  values.resize(patch.vertices_mm.size());
  FittedMap map = Tabulate(fit, patch, values, on_surface);
  map.patch = std::move(patch);
  return map;
}

}  // namespace nexttouch::posterior
