#include "core/src/posterior/touches/references.h"

#include <algorithm>
#include <iterator>

namespace nexttouch::posterior {
namespace {

constexpr std::size_t kPairs = 9;  // Of touches, one on each side of a change, that guess its size.
constexpr std::size_t kMostTried = 128;  // On each side.

std::vector<Change> ListChanges(const History& history, std::span<const TouchId> noticed) {
  const std::span<const Observation> all = history.observations();
  std::vector changes(history.reference_changes().begin(), history.reference_changes().end());
  for (const TouchId id : noticed) {
    const auto first = std::ranges::lower_bound(all, id, {}, &Observation::id);
    if (first == all.end() || std::ranges::count(changes, first->step, &Change::step) > 0) continue;
    changes.push_back({first->step, id, false});
  }
  std::ranges::sort(changes, {}, &Change::step);
  if (changes.size() > kMostChanges) changes.erase(changes.begin(), changes.end() - kMostChanges);
  return changes;
}

// The median gap in time over the pairs of an earlier and a later touch that lie closest.
double GuessShiftMs(const Observations& earlier, const Observations& later,
                    const std::vector<EarlierReference>& references) {
  if (earlier.empty() || later.empty()) return 0;
  const auto partner = [&](const Observation& o) {
    return Nearest(earlier, o.position, 1).front();
  };
  const auto gap_mm = [&](const Observation& o) {
    return Distance(partner(o)->position, o.position);
  };
  std::vector<double> shifts_ms;
  for (const Observation* o : Least(later, kPairs, gap_mm)) {
    shifts_ms.push_back(o->lat_ms + ShiftAt(o->step, references) - partner(*o)->lat_ms);
  }
  return Median(shifts_ms);
}

}  // namespace

std::vector<EarlierReference> ListReferences(const History& history, const Observations& touches,
                                             std::span<const TouchId> noticed) {
  std::vector<EarlierReference> references;
  for (const Change& change : ListChanges(history, noticed)) references.push_back({change});
  const auto from = [&](Step step) {
    return std::ranges::lower_bound(touches, step, {}, &Observation::step);
  };
  for (std::size_t k = references.size(); k-- > 0;) {
    const auto begin = from(k > 0 ? references[k - 1].end.step : 0);
    const auto end = from(references[k].end.step);
    references[k].shift_ms =
        GuessShiftMs(Least({begin, end}, kMostTried, Hash),
                     Least({end, touches.end()}, kMostTried, Hash), references);
  }
  return references;
}

}  // namespace nexttouch::posterior
