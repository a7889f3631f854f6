#pragma once

#include <optional>
#include <vector>

#include "nexttouch/core/mesh.h"

namespace nexttouch {

// What the touches tell of a whole surface: one finite value for each of its vertices.
// guidance.proto describes each array.
struct FittedMap {
  std::optional<Mesh> patch;  // The wall that the touches outline, if no anatomy was given.
  std::vector<float> lat_ms;  // Empty, like lat_sd_ms, where fewer than three touches stand.
  std::vector<float> lat_sd_ms;
  std::vector<float> source_probability;
};

}  // namespace nexttouch
