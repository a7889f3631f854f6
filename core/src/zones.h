#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/src/history.h"

namespace nexttouch {

// Advice keeps this far clear of a zone, as a catheter misses its aim by about as much.
inline constexpr double kZoneMarginMm = 1;

// What is expected of a move before it is measured, as standard deviations on each axis. No figures
// are published, so these are guesses.
inline constexpr double kMoveSdMm = 6;
inline constexpr double kTurnSdRad = 0.04;

// The coordinates that held until a move, and how they lie in the latest frame.
struct EarlierFrame {
  Change end;
  Motion to_latest{};
  // The error of that motion at its pivot is the sum of these, each times a standard normal.
  std::array<Point, 3> shift_errors_mm{};
  double turn_sd_rad = 0;

  // The radius that holds that error with about 95% probability, at a place of this frame.
  [[nodiscard]] double DoubtMm(Point place) const;
};

// The frames that end at `moves`, while nothing has measured those. They turn about `pivot`.
std::vector<EarlierFrame> UnmeasuredFrames(std::span<const Change> moves, Point pivot);

// The one in which a step was sent. Null for the latest frame.
const EarlierFrame* FrameAt(Step step, std::span<const EarlierFrame> frames);

// Where the zones that were given in any of these frames now lie.
std::vector<MovedZone> MoveZones(const History& history, std::span<const EarlierFrame> frames);

// The zones in the latest frame, each widened by the doubt in its place.
std::vector<NumberedZone> WidenedZones(std::span<const NumberedZone> zones,
                                       std::span<const MovedZone> moved);

// The zones that hold the point.
std::vector<ZoneId> ZonesHolding(Point point, std::span<const NumberedZone> zones);

// Whether the catheter may be sent here: outside every zone, by the margin.
bool IsClear(Point point, std::span<const NumberedZone> zones);

// The point itself if it is clear, and otherwise about the nearest one that is.
Point NearestClear(Point point, std::span<const NumberedZone> zones);

}  // namespace nexttouch
