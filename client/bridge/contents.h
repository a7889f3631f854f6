#pragma once

// What each type of message holds. These throw BadMessage, and give only finite numbers.

#include <string>
#include <string_view>
#include <vector>

#include "nexttouch/core/mesh.h"
#include "nexttouch/core/touch.h"

namespace nexttouch::bridge {

// Where a TRANSFORM, or each element of a TDATA, puts the origin.
Point ReadTransform(std::string_view content);
std::vector<Point> ReadTrackingData(std::string_view content);

std::string ReadString(std::string_view content);

// Each element of a POINT, with its name as the label.
std::vector<Zone> ReadPoints(std::string_view content);

// The polygons and strips of a POLYDATA, as triangles. Its lines and attributes are left out.
Mesh ReadPolyData(std::string_view content);

}  // namespace nexttouch::bridge
