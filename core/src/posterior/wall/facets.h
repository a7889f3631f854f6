#pragma once

#include <optional>
#include <span>

#include "core/src/posterior/numerics/sites.h"
#include "core/src/posterior/touches/sample.h"

namespace nexttouch::posterior {

struct Plane {
  Point middle;
  Point normal;
  double thickness_mm = 0;  // How far its places lie off it, as a standard deviation.
};

// The plane that the places lie in, if they are flat and not in a line.
std::optional<Plane> FlatPlane(std::span<const Point> places);

// Where touches lie thickly, they show the wall more finely than their pools can. This weighs down
// the sites that lie above or beneath them, and leaves those that lie beside them. A grid with no
// shell needs this.
void WeighByFacets(std::span<const SampledTouch> touches, Sites& sites);

}  // namespace nexttouch::posterior
