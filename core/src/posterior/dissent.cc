#include "core/src/posterior/dissent.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace nexttouch::posterior {
namespace {

// A beat that the catheter sets off reads as early as the source, and no earlier.
constexpr double kEarlierMs = 8;
constexpr double kFarMm = 12;
constexpr double kAgainMm = 4;  // A touch this near another repeats it.
constexpr double kNearMm = 20;
constexpr std::size_t kLeastDissenters = 4;  // Fewer beats than this are no rhythm.
constexpr double kClearLead = 1.3;           // In standard deviations of a fair coin's lead.

bool WasRepeated(const SampledTouch& touch, const Sample& sample) {
  return std::ranges::any_of(sample.touches, [&](const SampledTouch& other) {
    const bool aimed = other.advised && Distance(*other.advised, touch.position) < kAgainMm;
    return other.beat != touch.beat &&
           (Distance(other.position, touch.position) < kAgainMm || (aimed && other.id > touch.id));
  });
}

}  // namespace

Dissent HearDissent(const Sample& sample, const Readings& readings, const Belief& belief) {
  Dissent dissent;
  std::set<std::uint32_t> trusted;
  std::set<std::uint32_t> dissenting;
  for (std::size_t i = 0; i < readings.list.size(); ++i) {
    const bool dissents = belief.DistrustsBeat(readings, i);
    for (const SampledTouch* touch : readings.list[i].touches) {
      const double gap_mm = Distance(touch->position, belief.estimate);
      if (gap_mm < kNearMm) (dissents ? dissenting : trusted).insert(touch->beat);
      if (dissents && gap_mm > kFarMm && touch->lat_ms < belief.onset_ms - kEarlierMs &&
          !WasRepeated(*touch, sample)) {
        dissent.earlier_place = touch->position;
      }
    }
  }
  // A whole map has some false reading of every kind, and has been touched all round each.
  if (sample.touches.size() >= kWholeMapTouches) dissent.earlier_place.reset();
  const double lead = static_cast<double>(trusted.size()) - static_cast<double>(dissenting.size());
  dissent.contested = dissenting.size() >= kLeastDissenters &&
                      lead < kClearLead * std::sqrt(trusted.size() + dissenting.size());
  return dissent;
}

}  // namespace nexttouch::posterior
