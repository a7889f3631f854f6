#include "core/src/posterior/wall/shell.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include "core/src/posterior/touches/paces.h"

namespace nexttouch::posterior {
namespace {

constexpr double kCrossingStretch =
    1.5;  // Path over straight line, to a piece that no link reaches.
// Pools split again, and a second focus has its own, so some spare paths are kept.
constexpr std::size_t kMostKnown = kMostReadings + kMostPaces;
// A site's neighbours lie 0.6 of their distance to one side at a straight edge, and half that at a
// fold of 60 degrees.
constexpr double kBrinkOverhang = 0.3;
constexpr double kHubMm = 2.5;  // Readings this near to one site share its paths.
constexpr std::uint32_t kNone = std::numeric_limits<std::uint32_t>::max();
constexpr float kUnreached = std::numeric_limits<float>::infinity();

// A whole chamber holds about this much at least, and its valves and veins would close with less
// than this share of its area.
constexpr double kChamberMl = 55;
constexpr double kValveOpenness = 0.45;
constexpr double kLeastUnfinishedOdds = 0.1;

double UnfinishedOdds(const ShellGraph& graph) {
  // By the divergence theorem. The normals of a closed surface cancel out, and what is left of them
  // is the area of its openings.
  double area_mm2 = 0;
  Point moment_mm3;
  Point uncancelled_mm2;
  double flux_mm3 = 0;
  for (std::uint32_t site = 0; site < graph.links.size(); ++site) {
    const double mm2 = graph.sites.weight[site];
    area_mm2 += mm2;
    moment_mm3 += mm2 * graph.sites.position(site);
    uncancelled_mm2 += mm2 * graph.normals[site];
    flux_mm3 += mm2 * Dot(graph.sites.position(site), graph.normals[site]);
  }
  const double volume_ml = std::abs(flux_mm3 - Dot(moment_mm3 / area_mm2, uncancelled_mm2)) / 3000;
  const double openness = Norm(uncancelled_mm2) / area_mm2;
  return kLeastUnfinishedOdds + std::pow(kChamberMl / (volume_ml + 1), 2.5) +
         std::pow(openness / kValveOpenness, 6);
}

}  // namespace

Shell::Shell(const Mesh& mesh)
    : graph_(BuildShellGraph(mesh)), unfinished_odds_(UnfinishedOdds(graph_)) {
  link_lengths_mm_.reserve(graph_.links.neighbours.size());
  for (std::uint32_t site = 0; site < graph_.links.size(); ++site) {
    for (const std::uint32_t other : graph_.links.of(site)) {
      link_lengths_mm_.push_back(Distance(sites().position(site), sites().position(other)));
    }
  }
  hubs_.assign(graph_.links.size(), kNone);
  for (std::uint32_t site = 0; site < hubs_.size(); ++site) {
    if (hubs_[site] != kNone) continue;
    hubs_[site] = site;
    for (const std::uint32_t other : graph_.links.of(site)) {
      if (Distance(sites().position(site), sites().position(other)) < kHubMm)
        hubs_[other] = std::min(hubs_[other], site);
    }
  }
}

std::uint32_t Shell::NearestSite(Point point, std::uint32_t guess, double reach_mm) const {
  const auto gap_mm2 = [&](std::uint32_t site) {
    return SquaredDistance(sites().position(site), point);
  };
  double least_mm2 = gap_mm2(guess);
  for (std::uint32_t from = kNone; from != guess;) {
    from = guess;
    for (const std::uint32_t next : graph_.links.of(from)) {
      if (const double next_mm2 = gap_mm2(next); next_mm2 < least_mm2) {
        least_mm2 = next_mm2;
        guess = next;
      }
    }
  }
  return least_mm2 < reach_mm * reach_mm ? guess : NearestSite(point);
}

Foot Shell::FootOf(Point place, std::uint32_t nearest_site) const {
  const Point site = sites().position(nearest_site);
  const Point normal = graph_.normals[nearest_site];
  const double height_mm = Dot(place - site, normal);
  const Point along = place - site - height_mm * normal;
  // Between sites, the shell is as good as flat.
  if (Norm(along) < graph_.spacing_mm) return {nearest_site, site + along, normal, height_mm};
  const double gap_mm = Distance(place, site);
  const bool inside = height_mm < 0 && (!graph_.on_edge[nearest_site] || -height_mm > Norm(along));
  return {nearest_site, site, normal, inside ? -gap_mm : gap_mm};
}

// The mean direction from a site's neighbours to the site: along the shell at an edge, and out of
// the cavity elsewhere.
Point Shell::Overhang(std::uint32_t site) const {
  const std::span<const std::uint32_t> others = graph_.links.of(site);
  Point mean;
  for (const std::uint32_t other : others) {
    mean += Direction(sites().position(site) - sites().position(other)) /
            static_cast<double>(others.size());
  }
  const Point normal = graph_.normals[site];
  const double outwards = Dot(mean, normal);
  return graph_.on_edge[site] ? mean - outwards * normal : std::max(outwards, 0.0) * normal;
}

std::optional<Point> Shell::PastBrink(Point place, double reach_mm) const {
  const std::vector<float> gaps_mm2 = sites().GapsMm2(place);
  std::optional<Point> past;
  double least_mm2 = reach_mm * reach_mm;
  for (std::uint32_t site = 0; site < graph_.links.size(); ++site) {
    if (gaps_mm2[site] >= least_mm2) continue;
    if (const Point overhang = Overhang(site); Norm(overhang) > kBrinkOverhang) {
      least_mm2 = gaps_mm2[site];
      past = sites().position(site) + reach_mm * Direction(overhang);
    }
  }
  return past;
}

bool Shell::EndsNear(Point place, double reach_mm) const {
  const std::vector<float> gaps_mm2 = sites().GapsMm2(place);
  for (std::uint32_t site = 0; site < graph_.links.size(); ++site) {
    // Round a pinhole the neighbours lie on all sides, and nothing is beyond it.
    if (gaps_mm2[site] < reach_mm * reach_mm && graph_.on_edge[site] &&
        Norm(Overhang(site)) > kBrinkOverhang) {
      return true;
    }
  }
  return false;
}

std::vector<float> Shell::DetoursFrom(std::uint32_t site) const {
  std::vector<float> detours_mm = PathsFrom(sites().position(site));
  const std::vector<float> chords_mm2 = sites().GapsMm2(sites().position(site));
  for (std::size_t i = 0; i < detours_mm.size(); ++i) {
    detours_mm[i] = std::max(detours_mm[i] - std::sqrt(chords_mm2[i]), 0.0F);
  }
  return detours_mm;
}

std::span<const float> Shell::KnownDetoursNear(std::uint32_t site) {
  const auto found = std::ranges::find(known_, hubs_[site], &Known::hub);
  if (found != known_.end()) {
    known_.splice(known_.begin(), known_, found);
  } else {
    known_.push_front({hubs_[site], DetoursFrom(hubs_[site])});
    if (known_.size() > kMostKnown) known_.pop_back();
  }
  return known_.front().detours_mm;
}

// Dijkstra's algorithm with buckets in place of a heap. No link is shorter than a bucket is wide,
// or not by much, so the order within a bucket does not matter.
std::vector<float> Shell::PathsFrom(Point start) const {
  std::vector<float> paths_mm(sites().size(), kUnreached);
  std::vector<bool> settled(sites().size());
  std::vector<std::vector<std::uint32_t>> buckets;
  const auto buckets_per_mm = static_cast<float>(1 / graph_.spacing_mm);
  const auto reach = [&](std::uint32_t site, float path_mm) {
    paths_mm[site] = path_mm;
    const auto bucket = static_cast<std::size_t>(path_mm * buckets_per_mm);
    if (bucket >= buckets.size()) buckets.resize(bucket + 1);
    buckets[bucket].push_back(site);
  };

  // The wave reaches a touch through the wall beneath it, so its height does not count.
  const std::uint32_t foot = NearestSite(start);
  const auto gap_mm2 = [&](std::uint32_t site) {
    return SquaredDistance(sites().position(site), start);
  };
  const double height_mm2 = std::min(
      gap_mm2(foot), std::pow(Dot(start - sites().position(foot), graph_.normals[foot]), 2));
  reach(foot, std::sqrt(gap_mm2(foot) - height_mm2));
  for (const std::uint32_t site : graph_.links.of(foot)) {
    reach(site, std::min(std::sqrt(gap_mm2(site) - height_mm2), 1e3));
  }

  std::array<std::pair<std::uint32_t, float>, kMostLinks> gains;
  // NOLINTNEXTLINE(modernize-loop-convert): the buckets grow while they are read.
  for (std::size_t bucket = 0; bucket < buckets.size(); ++bucket) {
    for (std::size_t i = 0; i < buckets[bucket].size(); ++i) {
      const std::uint32_t site = buckets[bucket][i];
      if (settled[site]) continue;
      settled[site] = true;
      const float here_mm = paths_mm[site];
      const float* length_mm = link_lengths_mm_.data() + graph_.links.starts[site];
      // Which neighbours gain cannot be predicted, so they are listed without a branch.
      std::size_t count = 0;
      for (const std::uint32_t next : graph_.links.of(site)) {
        const float path_mm = here_mm + *length_mm++;
        gains[count] = {next, path_mm};
        count += path_mm < paths_mm[next] ? 1 : 0;
      }
      for (const auto& [next, path_mm] : std::span(gains).first(count)) reach(next, path_mm);
    }
  }

  for (std::uint32_t site = 0; site < paths_mm.size(); ++site) {
    if (paths_mm[site] == kUnreached) paths_mm[site] = kCrossingStretch * std::sqrt(gap_mm2(site));
  }
  return paths_mm;
}

}  // namespace nexttouch::posterior
