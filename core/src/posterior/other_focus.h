#pragma once

#include <cstdint>
#include <optional>
#include <set>

#include "core/src/posterior/search.h"

namespace nexttouch::posterior {

struct Rival {
  OtherFocus focus;
  std::set<std::uint32_t> beats;  // That fit it.
};

// Fits a second focus to the beats that the first distrusts. Nothing, unless they are many and
// agree on one. `setting` is the first's, but for the last estimate.
std::optional<Rival> FindOtherFocus(const Search& first, Search::Setting setting);

}  // namespace nexttouch::posterior
