#include "core/src/posterior/chamber.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

namespace nexttouch::posterior {
namespace {

constexpr double kDetour = 1.5;  // Path over straight line, to a piece that no link reaches.
// Pools split again, and a second focus has its own, so some spare paths are kept.
constexpr std::size_t kMostKnown = kMostReadings + 32;
constexpr std::uint32_t kNone = std::numeric_limits<std::uint32_t>::max();
constexpr float kUnreached = std::numeric_limits<float>::infinity();

}  // namespace

Chamber::Chamber(const Mesh& mesh) : graph_(BuildWallGraph(mesh)), rim_(graph_) {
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
    for (const std::uint32_t other : graph_.links.of(site))
      hubs_[other] = std::min(hubs_[other], site);
  }
}

std::uint32_t Chamber::NearestSite(Point point) const { return sites().Nearest(point); }

std::uint32_t Chamber::NearestSite(Point point, std::uint32_t guess) const {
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
  return least_mm2 < graph_.spacing_mm * graph_.spacing_mm ? guess : NearestSite(point);
}

std::span<const float> Chamber::KnownPathsFrom(Point start) {
  const auto found = std::ranges::find(known_, start, &Known::start);
  if (found != known_.end()) {
    known_.splice(known_.begin(), known_, found);
  } else {
    known_.push_front({start, PathsFrom(start)});
    if (known_.size() > kMostKnown) known_.pop_back();
  }
  return known_.front().paths_mm;
}

// Dijkstra's algorithm with buckets in place of a heap. No link is shorter than a bucket is wide,
// or not by much, so the order within a bucket does not matter.
std::vector<float> Chamber::PathsFrom(Point start) const {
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
  const double height_mm2 =
      std::max(0.0, gap_mm2(foot) - graph_.spacing_mm * graph_.spacing_mm / 4);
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
    if (paths_mm[site] == kUnreached) paths_mm[site] = kDetour * std::sqrt(gap_mm2(site));
  }
  return paths_mm;
}

}  // namespace nexttouch::posterior
