#pragma once

#include <span>
#include <vector>

#include "nexttouch/core/touch.h"

namespace nexttouch {

// Advice keeps this far clear of a zone, as a catheter misses its aim by about as much.
inline constexpr double kZoneMarginMm = 1;

// The zones that hold the point.
std::vector<ZoneId> ZonesHolding(Point point, std::span<const NumberedZone> zones);

// Whether the catheter may be sent here: outside every zone, by the margin.
bool IsClear(Point point, std::span<const NumberedZone> zones);

// The point itself if it is clear, and otherwise about the nearest one that is.
Point NearestClear(Point point, std::span<const NumberedZone> zones);

}  // namespace nexttouch
