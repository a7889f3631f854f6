#include "core/src/posterior/jumps.h"

#include <algorithm>
#include <cmath>

namespace nexttouch::posterior {
namespace {

constexpr double kJumpMs = 90;        // The two differ by more than two false readings would,
constexpr double kJumpMsPerMm = 2.5;  // plus what slow tissue between them would add,
constexpr double kJumpShare = 0.6;    // and by this share of the whole range of times.
constexpr double kNeighbourMm = 4;    // Touches this near are neighbours.
constexpr double kNeighbourMs = 45;   // A neighbour within this bears a touch out.

bool IsRefuted(const Observation& touch, std::span<const Observation> touches) {
  int against = 0;
  for (const Observation& other : touches) {
    if (&other == &touch || Distance(other.position, touch.position) > kNeighbourMm) continue;
    if (std::abs(other.lat_ms - touch.lat_ms) < kNeighbourMs) return false;
    ++against;
  }
  return against >= 2;
}

}  // namespace

std::vector<Jump> FindJumps(std::span<const Observation> touches) {
  const auto [first, last] = std::ranges::minmax(touches, {}, &Observation::lat_ms);
  const double least_ms = std::max<double>(kJumpMs, kJumpShare * (last.lat_ms - first.lat_ms));
  std::vector<const Observation*> unpaired;
  for (const Observation& touch : touches) {
    if (touch.lat_ms < last.lat_ms - least_ms) unpaired.push_back(&touch);
  }
  std::vector<Jump> jumps;
  for (const Observation& late : touches) {
    if (late.lat_ms < first.lat_ms + least_ms) continue;
    const auto early = std::ranges::find_if(unpaired, [&](const Observation* other) {
      const Jump jump{other, &late};
      return jump.gap_ms() > least_ms && jump.gap_ms() > kJumpMs + kJumpMsPerMm * jump.gap_mm() &&
             !IsRefuted(late, touches) && !IsRefuted(*other, touches);
    });
    if (early == unpaired.end()) continue;
    jumps.push_back({*early, &late});
    unpaired.erase(early);
  }
  return jumps;
}

}  // namespace nexttouch::posterior
