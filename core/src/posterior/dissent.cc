#include "core/src/posterior/dissent.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace nexttouch::posterior {
namespace {

// A beat that the catheter sets off reads as early as the source, and no earlier.
constexpr double kEarlierMs = 8;
constexpr double kFarMm = 12;
constexpr double kAgainMm = 4;         // A touch this near another repeats it.
constexpr std::size_t kMostTries = 3;  // After so many that were as early, the belief has the say.
constexpr double kNearMm = 20;
constexpr std::size_t kLeastDissenters = 4;  // Fewer beats than this are no rhythm.
constexpr double kClearLead = 1.3;           // In standard deviations of a fair coin's lead.

// Whether another beat was read at its place, or was sent there, and was clearly later.
bool WasRefuted(const SampledTouch& touch, const Sample& sample) {
  std::size_t tries = 0;
  for (const SampledTouch& other : sample.touches) {
    const bool sent = other.id > touch.id && other.AdviceGapMm(touch.position) < kAgainMm;
    const bool there = Distance(other.position, touch.position) < kAgainMm;
    if (other.beat == touch.beat || (!there && !sent)) continue;
    if (other.lat_ms > touch.lat_ms + kEarlierMs || ++tries == kMostTries) return true;
  }
  return false;
}

}  // namespace

Dissent HearDissent(const Sample& sample, const Readings& readings, const Belief& belief) {
  Dissent dissent;
  // For each beat, its touches near the estimate that are trusted, less those that are not.
  std::map<std::uint32_t, int> trust;
  for (const SampledTouch* touch : readings.outvoted) {
    const bool near = Distance(touch->position, belief.estimate) < kNearMm;
    if (near && readings.outvoted_beats.contains(touch->beat)) --trust[touch->beat];
  }
  for (std::size_t i = 0; i < readings.list.size(); ++i) {
    const bool dissents = belief.DistrustsBeat(readings, i);
    for (const SampledTouch* touch : readings.list[i].touches) {
      const double gap_mm = Distance(touch->position, belief.estimate);
      if (gap_mm < kNearMm) trust[touch->beat] += dissents ? -1 : 1;
      if (dissents && gap_mm > kFarMm && touch->lat_ms < belief.onset_ms - kEarlierMs &&
          !WasRefuted(*touch, sample)) {
        dissent.earlier_place = touch->position;
      }
    }
  }
  // A whole map has some false reading of every kind, and has been touched all round each.
  if (sample.whole_map) dissent.earlier_place.reset();
  const auto beats = static_cast<double>(trust.size());
  const double dissenters =
      std::ranges::count_if(trust, [](const auto& beat) { return beat.second <= 0; });
  dissent.contested =
      dissenters >= kLeastDissenters && beats - 2 * dissenters < kClearLead * std::sqrt(beats);
  return dissent;
}

}  // namespace nexttouch::posterior
