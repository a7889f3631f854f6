#include "core/src/posterior/rim.h"

#include <algorithm>
#include <cstdint>
#include <optional>

namespace nexttouch::posterior {
namespace {

constexpr std::size_t kEdgeLandmarks = 96;
constexpr std::size_t kLandmarks = 320;
constexpr std::size_t kOutlinePlaces = 20;
constexpr double kStraightMm = 12;  // A wall goes on about straight for this far.
// At a straight edge, a site's neighbours lie 0.6 of their distance to one side. Round a pinhole
// they lie on all sides, and nothing is beyond it.
constexpr double kLeastLopsidedness = 0.3;

// Takes the site farthest from those taken so far, again and again.
class FarthestFirst {
 public:
  explicit FarthestFirst(const WallGraph& graph)
      : sites_(graph.sites), gaps_mm2_(graph.links.size(), INFINITY) {}

  template <class Admits>
  std::optional<std::uint32_t> Next(const Admits& admits) {
    std::optional<std::uint32_t> farthest;
    float most_mm2 = 0;
    for (std::uint32_t site = 0; site < gaps_mm2_.size(); ++site) {
      if (gaps_mm2_[site] > most_mm2 && admits(site)) {
        most_mm2 = gaps_mm2_[site];
        farthest = site;
      }
    }
    if (farthest) {
      std::ranges::transform(gaps_mm2_, sites_.GapsMm2(sites_.position(*farthest)),
                             gaps_mm2_.begin(), std::ranges::min);
    }
    return farthest;
  }

 private:
  const Sites& sites_;
  std::vector<float> gaps_mm2_;
};

// The mean direction from a site's neighbours to the site, along the wall.
Point Lean(const WallGraph& graph, std::uint32_t site) {
  Point lean;
  for (const std::uint32_t other : graph.links.of(site)) {
    lean += Direction(graph.sites.position(site) - graph.sites.position(other)) /
            static_cast<double>(graph.links.of(site).size());
  }
  return lean - Dot(lean, graph.normals[site]) * graph.normals[site];
}

}  // namespace

Rim::Rim(const WallGraph& graph) {
  std::vector<bool> open(graph.links.size());
  for (std::uint32_t site = 0; site < open.size(); ++site) {
    open[site] = graph.on_edge[site] && Norm(Lean(graph, site)) > kLeastLopsidedness;
  }
  FarthestFirst landmarks(graph);
  while (outwards_.size() < kEdgeLandmarks) {
    const auto site = landmarks.Next([&](std::uint32_t s) { return open[s]; });
    if (!site) break;
    landmarks_.Add(graph.sites.position(*site), 0);
    outwards_.push_back(Direction(Lean(graph, *site)));
  }
  if (empty()) return;
  while (landmarks_.size() < kLandmarks) {
    const auto site = landmarks.Next([&](std::uint32_t s) { return !open[s]; });
    if (!site) break;
    landmarks_.Add(graph.sites.position(*site), 0);
  }
  landmarks_.Pad();

  FarthestFirst outline(graph);
  while (outline_.size() < kOutlinePlaces) {
    const auto site = outline.Next([](std::uint32_t) { return true; });
    if (!site) break;
    outline_.push_back(graph.sites.position(*site));
  }

  // The normals of a closed surface cancel out. What is left is the area of the openings.
  Point uncancelled_mm2;
  double area_mm2 = 0;
  for (std::uint32_t site = 0; site < graph.links.size(); ++site) {
    uncancelled_mm2 += graph.sites.prior[site] * graph.normals[site];
    area_mm2 += graph.sites.prior[site];
  }
  openness_ = Norm(uncancelled_mm2) / area_mm2;
}

std::optional<Point> Rim::Across(Point place, double reach_mm) const {
  std::optional<Point> across;
  double least_mm = reach_mm;
  for (std::size_t i = 0; i < outwards_.size(); ++i) {
    if (const double gap_mm = Distance(landmarks_.position(i), place); gap_mm < least_mm) {
      least_mm = gap_mm;
      across = landmarks_.position(i) + reach_mm * outwards_[i];
    }
  }
  return across;
}

double Rim::PastMm(Point place) const {
  return empty() ? 0 : PastMm(place, landmarks_.Nearest(place));
}

std::vector<double> Rim::PastMm(const Sites& places) const {
  std::vector<double> past_mm(places.size());
  if (empty()) return past_mm;
  const std::vector<std::uint32_t> nearest = landmarks_.Nearest(places);
  for (std::size_t i = 0; i < places.size(); ++i)
    past_mm[i] = PastMm(places.position(i), nearest[i]);
  return past_mm;
}

double Rim::PastMm(Point place, std::uint32_t nearest_landmark) const {
  if (nearest_landmark >= outwards_.size()) return 0;
  const Point offset = place - landmarks_.position(nearest_landmark);
  // A wall may bend sharply past its edge, so a place far off counts unless it lies well behind.
  return Dot(offset, outwards_[nearest_landmark]) + std::max(Norm(offset) - kStraightMm, 0.0);
}

}  // namespace nexttouch::posterior
