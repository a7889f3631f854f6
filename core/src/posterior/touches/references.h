#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/src/history.h"
#include "core/src/posterior/touches/select.h"

namespace nexttouch::posterior {

// Of each kind, only so many of the latest changes are told apart.
inline constexpr std::size_t kMostChanges = 16;

// The timing reference that held until a change.
struct EarlierReference {
  Change end;
  // A first guess of what brings its times to the latest reference. The model corrects it.
  double shift_ms = 0;
};

// Oldest first. `noticed` holds the first touch after each change that was not declared.
std::vector<EarlierReference> ListReferences(const History& history, const Observations& touches,
                                             std::span<const TouchId> noticed);

// Which of the earlier references or frames held at a step. One past the last is the latest.
template <class Earlier>
std::uint32_t IndexAt(Step step, const std::vector<Earlier>& list) {
  return std::ranges::upper_bound(list, step, {}, [](const Earlier& e) { return e.end.step; }) -
         list.begin();
}

// The first guess for a time that was sent at this step.
inline double ShiftAt(Step step, const std::vector<EarlierReference>& references) {
  const std::uint32_t index = IndexAt(step, references);
  return index < references.size() ? references[index].shift_ms : 0;
}

}  // namespace nexttouch::posterior
