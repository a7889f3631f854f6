#include "core/src/zones.h"

#include <algorithm>

#include "core/src/sphere.h"

namespace nexttouch {

std::vector<ZoneId> ZonesHolding(Point point, std::span<const NumberedZone> zones) {
  std::vector<ZoneId> ids;
  for (const auto& [id, zone] : zones) {
    if (Distance(point, zone.centre) <= zone.radius_mm) ids.push_back(id);
  }
  return ids;
}

bool IsClear(Point point, std::span<const NumberedZone> zones) {
  return std::ranges::none_of(zones, [&](const NumberedZone& numbered) {
    const double reach_mm = numbered.zone.radius_mm + kZoneMarginMm;
    return SquaredDistance(point, numbered.zone.centre) < reach_mm * reach_mm;
  });
}

Point NearestClear(Point point, std::span<const NumberedZone> zones) {
  if (IsClear(point, zones)) return point;
  static const std::vector<Point> kCompass = SpreadOverSphere(128);
  // Zones are finitely many, so some sphere round the point has a clear spot.
  for (double step_mm = 0.5;; step_mm *= 1.1) {
    for (const Point direction : kCompass) {
      if (IsClear(point + step_mm * direction, zones)) return point + step_mm * direction;
    }
  }
}

}  // namespace nexttouch
