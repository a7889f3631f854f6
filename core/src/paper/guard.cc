#include "core/src/paper/guard.h"

#include <Eigen/Core>
#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <vector>

#include "core/src/sphere.h"
#include "core/src/zones.h"

namespace nexttouch {
namespace {

constexpr double kRepeatMm = 8;       // A feasible point this near an old site repeats it.
constexpr double kTrendReachMm = 15;  // A touch this far off counts half in the trend.
constexpr double kTrendRidgeMm2 = 4;  // Flattens the trend in directions not yet explored.
constexpr int kDirections = 64;       // That a detour may take.

// A way to look for a fresh site round the earliest touch.
struct Stride {
  double length_mm;
  double fresh_mm;      // It keeps this far from every old site,
  double least_cosine;  // and this close to the direction of earlier times.
};
constexpr double kAnyWay = -2;
constexpr Stride kDownhill{12, 7, 0.3};
constexpr Stride kShort{7, 5, kAnyWay};  // Long steps alone can circle the source for ever.
constexpr double kStepGrowth = 1.5;      // Once those two are used up.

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

// Of the fresh sites that the step allows, the one that lies most nearly downhill.
std::optional<Point> Take(const Stride& step, Point from, Point downhill, const History& history,
                          std::span<const NumberedZone> zones) {
  static const std::vector<Point> kCompass = SpreadOverSphere(kDirections);
  const std::vector<Point> old_sites = OldSites(history, from, step.length_mm + step.fresh_mm);
  std::optional<Point> best;
  double best_cosine = step.least_cosine;
  for (const Point direction : kCompass) {
    const Point site = from + step.length_mm * direction;
    const auto crowds = [&](Point old) {
      return SquaredDistance(old, site) < step.fresh_mm * step.fresh_mm;
    };
    if (Dot(direction, downhill) > best_cosine && std::ranges::none_of(old_sites, crowds) &&
        IsClear(site, zones)) {
      best = site;
      best_cosine = Dot(direction, downhill);
    }
  }
  return best;
}

}  // namespace

std::optional<Point> Guard(Point feasible_point, std::span<const NumberedTouch> window,
                           const History& history, std::span<const NumberedZone> zones) {
  if (OldSites(history, feasible_point, kRepeatMm).empty() && IsClear(feasible_point, zones))
    return std::nullopt;

  const auto lat_ms = [](const NumberedTouch& numbered) { return numbered.touch.lat_ms; };
  const Point earliest = std::ranges::min_element(window, {}, lat_ms)->touch.position;
  const Point downhill = Downhill(earliest, window);
  for (const Stride& step : {kDownhill, kShort}) {
    if (const auto site = Take(step, earliest, downhill, history, zones)) return site;
  }
  // Old sites and zones are finitely many, so some sphere has a fresh one.
  for (Stride step{kDownhill.length_mm, kDownhill.fresh_mm, kAnyWay};;
       step.length_mm *= kStepGrowth) {
    if (const auto site = Take(step, earliest, downhill, history, zones)) return site;
  }
}

}  // namespace nexttouch
