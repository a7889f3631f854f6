#include "core/src/posterior/wall/facets.h"

#include <Eigen/Core>
#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <vector>

namespace nexttouch::posterior {
namespace {

constexpr double kLeastWidth = 0.3;     // Of their length. Narrower than this, places are a line.
constexpr double kMostThickness = 0.2;  // Of their width.

constexpr double kFacetMm = 8;            // The touches this near to one make its facet,
constexpr std::size_t kLeastTouches = 8;  // if they are this many.
constexpr double kLeastThicknessMm = 0.8;
constexpr double kBend = 0.35;  // How far the wall may leave a facet, for each mm along it.
constexpr double kOtherWallShare = 0.01;  // What is left to a site far off it.

// The plane that fits the places best, and their standard deviations along it.
struct Slab {
  Plane plane;
  double width_mm = 0;
  double length_mm = 0;

  [[nodiscard]] bool IsLine() const { return width_mm <= kLeastWidth * length_mm; }
};

Slab FitSlab(std::span<const Point> places) {
  const auto count = static_cast<double>(places.size());
  Point middle;
  for (const Point place : places) middle += place / count;
  Eigen::Matrix3d scatter = Eigen::Matrix3d::Zero();
  for (const Point place : places) {
    const Eigen::Vector3d offset(place.x - middle.x, place.y - middle.y, place.z - middle.z);
    scatter += offset * offset.transpose() / count;
  }
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> axes;
  axes.computeDirect(scatter);
  const Eigen::Vector3d sizes_mm = axes.eigenvalues().cwiseAbs().cwiseSqrt();  // The least first.
  const Eigen::Vector3d normal = axes.eigenvectors().col(0);
  return {{middle, {normal.x(), normal.y(), normal.z()}, sizes_mm[0]}, sizes_mm[1], sizes_mm[2]};
}

std::optional<Plane> FacetRound(Point centre, const Sites& touches, std::size_t count) {
  const std::vector<float> gaps_mm2 = touches.GapsMm2(centre);
  std::vector<Point> near;
  for (std::size_t i = 0; i < count; ++i) {
    if (gaps_mm2[i] < kFacetMm * kFacetMm) near.push_back(touches.position(i));
  }
  if (near.size() < kLeastTouches) return std::nullopt;
  const Slab slab = FitSlab(near);
  return slab.IsLine() ? std::nullopt : std::optional(slab.plane);
}

}  // namespace

std::optional<Plane> FlatPlane(std::span<const Point> places) {
  const Slab slab = FitSlab(places);
  if (slab.IsLine() || slab.plane.thickness_mm >= kMostThickness * slab.width_mm)
    return std::nullopt;
  // A line and any one place lie in a plane, whatever the wall does.
  constexpr std::size_t kFewPlaces = 4;
  for (std::size_t spared = 0; places.size() > kFewPlaces && spared < places.size(); ++spared) {
    std::vector<Point> others(places.begin(), places.end());
    others.erase(others.begin() + static_cast<std::ptrdiff_t>(spared));
    if (FitSlab(others).IsLine()) return std::nullopt;
  }
  return slab.plane;
}

void WeighByFacets(std::span<const SampledTouch> touches, Sites& sites) {
  Sites places;
  for (const SampledTouch& touch : touches) places.Add(touch.position, 0);
  places.Pad();
  std::vector<std::optional<Plane>> facets;
  for (const SampledTouch& touch : touches) {
    facets.push_back(FacetRound(touch.position, places, touches.size()));
  }
  // A tip's touches seldom make one.
  if (std::ranges::none_of(facets, [](const auto& facet) { return facet.has_value(); })) return;

  const std::vector<std::uint32_t> nearest = places.Nearest(sites);
  for (std::size_t i = 0; i < sites.size(); ++i) {
    const std::optional<Plane>& facet = facets[nearest[i]];
    if (!facet) continue;
    const double height_mm = Dot(sites.position(i) - facet->middle, facet->normal);
    const Point offset = sites.position(i) - places.position(nearest[i]);
    const double aside_mm = Norm(offset - Dot(offset, facet->normal) * facet->normal);
    const double z = height_mm / (kLeastThicknessMm + facet->thickness_mm + kBend * aside_mm);
    sites.weight[i] *= static_cast<float>(std::max(std::exp(-z * z / 2), kOtherWallShare));
  }
}

}  // namespace nexttouch::posterior
