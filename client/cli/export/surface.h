#pragma once

#include <cstdint>
#include <string>

#include "client/cli/export/record.h"

namespace nexttouch::cli {

enum class VtkDataSet : std::uint8_t { kPolyData, kUnstructuredGrid };  // .vtp and .vtu

// A VTK XML file of the map's surface, which it must include, with the fitted arrays and the
// record's last estimate, its paces and its failed lesions. `is_stale` marks a surface that is in
// an earlier frame than that.
std::string SurfaceXml(const Record& record, const v1::GetMapResponse& map, bool is_stale,
                       VtkDataSet data_set);

}  // namespace nexttouch::cli
