#include "core/src/paper/guard.h"

#include <Eigen/Core>
#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "core/src/sphere.h"

namespace nexttouch {
namespace {

constexpr double kRepeatMm = 8;       // A feasible point this near an old site repeats it.
constexpr double kFreshMm = 7;        // A detour keeps this far from every old site.
constexpr double kFirstStepMm = 12;   // The detour's length, unless all such sites are used up.
constexpr double kStepGrowth = 1.5;   // Its growth each time that they are.
constexpr double kTrendReachMm = 15;  // A touch this far off counts half in the trend.
constexpr double kTrendRidgeMm2 = 4;  // Flattens the trend in directions not yet explored.
constexpr int kDirections = 64;       // That a detour may take.

// The direction of earlier times: a weighted plane fit of LAT round `centre`.
Point Downhill(Point centre, std::span<const NumberedTouch> window) {
  Eigen::Matrix4d normal = Eigen::Vector4d(0, 1, 1, 1).asDiagonal() * kTrendRidgeMm2;
  Eigen::Vector4d moment = Eigen::Vector4d::Zero();
  for (const auto& [id, touch] : window) {
    const Point offset = touch.position - centre;
    const Eigen::Vector4d row(1, offset.x, offset.y, offset.z);
    const double weight = 1 / (1 + Dot(offset, offset) / (kTrendReachMm * kTrendReachMm));
    normal += weight * row * row.transpose();
    moment += weight * (touch.lat_ms - window.front().touch.lat_ms) * row;
  }
  const Eigen::Vector4d plane = normal.inverse() * moment;
  return Direction({-plane[1], -plane[2], -plane[3]});
}

// Sites touched or proposed before, within `reach_mm` of `centre`.
std::vector<Point> OldSites(const History& history, Point centre, double reach_mm) {
  std::vector<Point> sites;
  const auto consider = [&](Point site) {
    if (SquaredDistance(site, centre) < reach_mm * reach_mm) sites.push_back(site);
  };
  for (const Observation& observation : history.observations()) consider(observation.position);
  for (const Point site : history.advice()) consider(site);
  return sites;
}

}  // namespace

std::optional<Point> Guard(Point feasible_point, std::span<const NumberedTouch> window,
                           const History& history) {
  if (OldSites(history, feasible_point, kRepeatMm).empty()) return std::nullopt;

  const auto lat_ms = [](const NumberedTouch& numbered) { return numbered.touch.lat_ms; };
  const Point earliest = std::ranges::min_element(window, {}, lat_ms)->touch.position;
  const Point downhill = Downhill(earliest, window);
  static const std::vector<Point> kCompass = SpreadOverSphere(kDirections);

  // Old sites are finitely many, so some sphere has a fresh one.
  for (double step_mm = kFirstStepMm;; step_mm *= kStepGrowth) {
    const std::vector<Point> old_sites = OldSites(history, earliest, step_mm + kFreshMm);
    std::optional<Point> best;
    double best_descent = -std::numeric_limits<double>::infinity();
    for (const Point direction : kCompass) {
      const Point site = earliest + step_mm * direction;
      const auto crowds = [&](Point old) {
        return SquaredDistance(old, site) < kFreshMm * kFreshMm;
      };
      if (Dot(direction, downhill) > best_descent && std::ranges::none_of(old_sites, crowds)) {
        best = site;
        best_descent = Dot(direction, downhill);
      }
    }
    if (best) return best;
  }
}

}  // namespace nexttouch
