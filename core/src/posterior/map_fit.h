#pragma once

#include "core/src/posterior/search.h"
#include "nexttouch/core/fitted_map.h"

namespace nexttouch::posterior {

// What the search's belief says of each vertex of the mesh that `chamber` was made from.
FittedMap MapAnatomy(const Search& search, const Chamber& chamber, const Mesh& mesh);

// The same of the patch of wall that the readings outline. The search must have had no anatomy.
FittedMap MapPatch(const Search& search);

}  // namespace nexttouch::posterior
