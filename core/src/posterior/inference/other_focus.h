#pragma once

#include <cstdint>
#include <optional>
#include <set>

#include "core/src/posterior/inference/focus_fit.h"

namespace nexttouch::posterior {

struct Rival {
  OtherFocus focus;
  std::set<std::uint32_t> beats;  // That fit it.
};

// Fits a second focus to the beats that the first distrusts. Nothing, unless they are many and
// agree on one. This ends the use of the first's model.
std::optional<Rival> FindOtherFocus(const FocusFit& first, const Wall::Evidence& evidence,
                                    std::optional<Point> guess);

}  // namespace nexttouch::posterior
