#include "core/src/posterior/misses.h"

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace nexttouch::posterior {
namespace {

constexpr double kLeastIgnoredShare = 0.05;
constexpr double kIgnoredPerProof = 2;   // About half of all ignored advice leaves no proof.
constexpr std::size_t kMostAdvice = 64;  // How far back to look.
constexpr std::size_t kMostMisses = 24;
// With the heart moving and the hand unsteady, a touch that follows the advice may land this much
// farther from it than the nearest wall.
constexpr double kWanderMm = 5;
constexpr double kWanderShare = 0.1;
// A catheter of many electrodes may lie right on the advice with none of them nearer than this.
constexpr double kBetweenElectrodesMm = 6;

}  // namespace

Misses FindMisses(const Sample& sample) {
  const std::vector<SampledTouch>& observations = sample.touches;
  Misses misses;
  std::size_t advised = 0;
  double proofs = 0;
  for (auto o = observations.rbegin(); o != observations.rend() && advised < kMostAdvice; ++o) {
    const std::optional<Point> advice = o->advised;
    if (!advice) continue;
    ++advised;
    const double slack_mm = sample.beat_sizes[o->beat] > 1 ? kBetweenElectrodesMm : 0;
    const double landed_mm = Distance(*advice, o->position) - slack_mm;
    if (landed_mm <= kSteeringMm) continue;
    double nearest_mm2 = landed_mm * landed_mm;
    for (const Observation& other : observations) {
      nearest_mm2 = std::min(nearest_mm2, SquaredDistance(other.position, *advice));
    }
    const Miss miss{*advice, std::sqrt(nearest_mm2)};
    if (landed_mm - miss.gap_mm > kWanderMm + kWanderShare * miss.gap_mm) {
      ++proofs;
    } else if (miss.gap_mm > kSteeringMm && misses.latest_first.size() < kMostMisses) {
      misses.latest_first.push_back(miss);
    }
  }
  // Two made-up obedient touches keep the first proof from counting for everything.
  const double proved_share = proofs / static_cast<double>(advised + 2);
  misses.ignored_share = std::min(1.0, kLeastIgnoredShare + kIgnoredPerProof * proved_share);
  return misses;
}

double Misses::WallLeft(Point place) const {
  double left = 1;
  for (const auto& [advised, gap_mm] : latest_first) {
    if (Distance(place, advised) < gap_mm - kSteeringMm) left *= ignored_share;
  }
  return left;
}

void Misses::Weigh(Sites& sites) const {
  RunInLanes([&]<class L>() {
    for (std::size_t first = 0; first < sites.size(); first += L::kSize) {
      const LanePoint<L> site = sites.Load<L>(first);
      L prior = L::Load(&sites.prior[first]);
      for (const auto& [advised, gap_mm] : latest_first) {
        const double empty_mm = gap_mm - kSteeringMm;
        prior *= IfLess(SquaredDistance(site, advised), empty_mm * empty_mm, ignored_share, 1);
      }
      // No site is ruled out, whatever the touches.
      Max(prior, 1e-10F).Store(&sites.prior[first]);
    }
  });
}

}  // namespace nexttouch::posterior
