#pragma once

// What each type of message holds. These throw BadMessage, and give only finite numbers.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "nexttouch/core/mesh.h"
#include "nexttouch/core/touch.h"

namespace nexttouch::bridge {

// Where a TRANSFORM puts the origin. The exact identity gives nothing, as no measurement comes out
// so: PLUS sends it for a tool that it has lost, and Slicer for a transform that was never set.
std::optional<Point> ReadTransform(std::string_view content);

struct Tool {
  std::string name;
  std::optional<Point> position;  // As that of a TRANSFORM.
};

std::vector<Tool> ReadTrackingData(std::string_view content);

std::string ReadString(std::string_view content);

// Each element of a POINT, with its name as the label.
std::vector<Zone> ReadPoints(std::string_view content);

// The polygons and strips of a POLYDATA, as triangles. Its lines and attributes are left out.
Mesh ReadPolyData(std::string_view content);

}  // namespace nexttouch::bridge
