#pragma once

#include <optional>
#include <string>
#include <vector>

#include "nexttouch/core/mesh.h"
#include "nexttouch/core/touch.h"
#include "nexttouch/v1/guidance.pb.h"

namespace nexttouch::cli {

// What a picture shows.
struct Scene {
  std::string title;
  std::string caption;  // A few lines.

  Mesh wall;                                  // Bare points will do.
  std::vector<std::optional<double>> lat_ms;  // For each vertex.
  std::vector<float> lat_sd_ms;               // The same, or empty for a map that is known.
  Point up{0, 0, 1};

  std::vector<std::vector<Touch>> beats;
  std::vector<Pace> paces;
  std::vector<Lesion> lesions;
  std::vector<Zone> zones;
  v1::Proposal advice;
  std::optional<Point> truth;  // A simulation's source.
};

// The map from the side of its source and from behind, with the touches and the advice, as SVG.
// The wall is an image within it, so its size does not grow with the mesh's.
std::string Picture(const Scene& scene);

}  // namespace nexttouch::cli
