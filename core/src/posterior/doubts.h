#pragma once

#include <optional>
#include <vector>

#include "core/src/posterior/origin.h"
#include "core/src/posterior/other_focus.h"

namespace nexttouch::posterior {

// The touches that the search distrusts, by id, each with its cause.
std::vector<Doubt> ListDoubts(const Sample& sample, const Search& search,
                              const std::optional<Rival>& rival);

// What the client gave, and the touches contradict: the anatomy, the ECG onset or the cycle length.
std::vector<Warning> ListContradictions(const Sample& sample, const Search& search,
                                        const Origin& origin, bool has_anatomy);

}  // namespace nexttouch::posterior
