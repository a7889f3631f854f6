#include "core/src/posterior/misses.h"

#include <algorithm>
#include <cstddef>

namespace nexttouch::posterior {
namespace {

constexpr double kLeastIgnoredShare = 0.05;
constexpr double kIgnoredPerProof = 2;   // About half of all ignored advice leaves no proof.
constexpr std::size_t kMostAdvice = 64;  // How far back to look.
constexpr std::size_t kMostMisses = 24;

}  // namespace

Misses FindMisses(std::span<const Observation> observations) {
  Misses misses;
  std::size_t advised = 0;
  double proofs = 0;
  for (auto o = observations.rbegin(); o != observations.rend() && advised < kMostAdvice; ++o) {
    const std::optional<Point> advice = o->advised;
    if (!advice) continue;
    ++advised;
    const Miss miss{*advice, Distance(*advice, o->position)};
    const double empty_mm = miss.gap_mm - kSteeringMm;
    if (empty_mm <= 0) continue;
    const auto in_ball = [&](const Observation& other) {
      return SquaredDistance(other.position, miss.advised) < empty_mm * empty_mm;
    };
    if (std::ranges::any_of(observations, in_ball)) {
      ++proofs;
    } else if (misses.latest_first.size() < kMostMisses) {
      misses.latest_first.push_back(miss);
    }
  }
  // Two made-up obedient touches keep the first proof from counting for everything.
  const double proved_share = proofs / static_cast<double>(advised + 2);
  misses.ignored_share = std::min(1.0, kLeastIgnoredShare + kIgnoredPerProof * proved_share);
  return misses;
}

}  // namespace nexttouch::posterior
