#include "core/src/zones.h"

#include <algorithm>
#include <cmath>

#include "core/src/sphere.h"

namespace nexttouch {

double EarlierFrame::DoubtMm(Point place) const {
  // 1.6 for an error that is alike on every axis, and 2 for one along a line.
  constexpr double kRadiusPerRms = 1.8;
  double mm2 = 2 * turn_sd_rad * turn_sd_rad * SquaredDistance(place, to_latest.pivot);
  for (const Point error_mm : shift_errors_mm) mm2 += Dot(error_mm, error_mm);
  return kRadiusPerRms * std::sqrt(mm2);
}

std::vector<EarlierFrame> UnmeasuredFrames(std::span<const Change> moves, Point pivot) {
  std::vector<EarlierFrame> frames;
  for (const Change& move : moves) {
    const double scale = std::sqrt(moves.size() - frames.size());  // Moves add up at random.
    const double sd_mm = scale * kMoveSdMm;
    frames.push_back({.end = move,
                      .to_latest = {.pivot = pivot, .turn_rad = {}, .shift_mm = {}},
                      .shift_errors_mm = {{{sd_mm, 0, 0}, {0, sd_mm, 0}, {0, 0, sd_mm}}},
                      .turn_sd_rad = scale * kTurnSdRad});
  }
  return frames;
}

const EarlierFrame* FrameAt(Step step, std::span<const EarlierFrame> frames) {
  const auto frame =
      std::ranges::upper_bound(frames, step, {}, [](const EarlierFrame& f) { return f.end.step; });
  return frame == frames.end() ? nullptr : &*frame;
}

std::vector<MovedZone> MoveZones(const History& history, std::span<const EarlierFrame> frames) {
  std::vector<MovedZone> moved;
  for (const auto& [id, zone] : history.zones()) {
    const EarlierFrame* const frame = FrameAt(history.ZoneStep(id), frames);
    if (!frame) continue;
    moved.push_back({id, Moved(zone.centre, frame->to_latest), frame->DoubtMm(zone.centre)});
  }
  return moved;
}

std::vector<NumberedZone> WidenedZones(std::span<const NumberedZone> zones,
                                       std::span<const MovedZone> moved) {
  std::vector widened(zones.begin(), zones.end());
  for (const auto& [id, centre, doubt_mm] : moved) {
    Zone& zone = std::ranges::lower_bound(widened, id, {}, &NumberedZone::id)->zone;
    zone.centre = centre;
    zone.radius_mm += doubt_mm;
  }
  return widened;
}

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
