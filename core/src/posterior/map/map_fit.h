#pragma once

#include "core/src/posterior/inference/focus_fit.h"
#include "nexttouch/core/fitted_map.h"

namespace nexttouch::posterior {

// What the fit's belief says of each vertex of the mesh that `shell` was made from.
FittedMap MapAnatomy(const FocusFit& fit, const ShellFit& shell, const Mesh& mesh);

// The same of the patch of wall that the readings outline. The fit must have had no anatomy.
FittedMap MapPatch(const FocusFit& fit);

}  // namespace nexttouch::posterior
