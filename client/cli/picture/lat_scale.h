#pragma once

#include <optional>
#include <vector>

#include "client/cli/picture/picture.h"
#include "client/cli/picture/raster.h"
#include "client/cli/picture/svg.h"

namespace nexttouch::cli {

// Red for early to purple for late, as mapping systems colour a map. The colours come in bands,
// whose borders are isochrones.
class LatScale {
 public:
  explicit LatScale(const Scene& scene);

  // Pale where the time is in doubt, and grey where it is a guess or unknown. `light` is from 0
  // for a wall seen edge on to 1 for one that faces the eye.
  [[nodiscard]] Raster::Ink InkOf(std::optional<double> lat_ms, double lat_sd_ms,
                                  double light) const;
  // Whether times that differ so much at neighbouring places are a circuit's early and late ends.
  [[nodiscard]] bool IsSeam(double step_ms) const;
  static Raster::Ink SeamInk(double light);
  static std::vector<Point> Palette();

  void Draw(Svg& svg, Pixel corner, double height) const;

 private:
  bool is_circuit_;
  bool has_times_ = false;
  double earliest_ms_ = 0;
  double span_ms_ = 1;
};

}  // namespace nexttouch::cli
