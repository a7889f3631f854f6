#include "core/src/posterior/touches/attempts.h"

#include <algorithm>
#include <cmath>

namespace nexttouch::posterior {
namespace {

constexpr double kLeastIgnoredShare = 0.05;
constexpr double kIgnoredPerProof = 2;     // About half of all ignored advice leaves no proof.
constexpr std::size_t kMostAttempts = 48;  // How far back to look.
// With the heart moving and the hand unsteady, a touch that follows the advice may land this much
// farther from it than the nearest wall.
constexpr double kWanderMm = 5;
constexpr double kWanderShare = 0.1;
// A catheter of many electrodes may lie right on the advice with none of them nearer than this.
constexpr double kBetweenElectrodesMm = 5;

constexpr double kSentThereMm = 5;
constexpr double kNearbyMm = 15;
constexpr double kTriesPerNearbyBeat = 0.25;

}  // namespace

Attempts::Attempts(const Sample& sample)
    : sample_(sample), unasked_(sample.beat_sizes.size(), true) {
  double advised = 0;
  double proofs = 0;
  for (auto touch = sample.touches.rbegin(); touch != sample.touches.rend(); ++touch) {
    const std::optional<Point> advice = touch->advised;
    if (!advice) continue;
    ++advised;
    const double slack_mm = sample.beat_sizes[touch->beat] > 1 ? kBetweenElectrodesMm : 0;
    const double landed_mm = std::max(Distance(*advice, touch->position) - slack_mm, 0.0);
    double nearest_mm2 = landed_mm * landed_mm;
    for (const SampledTouch& other : sample.touches) {
      if (other.frame != touch->frame) continue;
      nearest_mm2 = std::min(nearest_mm2, SquaredDistance(other.position, *advice));
    }
    const double gap_mm = std::sqrt(nearest_mm2);
    if (landed_mm - gap_mm > kWanderMm + kWanderShare * gap_mm) {
      ++proofs;
      continue;
    }
    unasked_[touch->beat] = false;
    if (attempts_.size() < kMostAttempts && touch->doubt_mm < kWanderMm) {
      attempts_.push_back({*advice, touch->advised_beyond_anatomy, gap_mm, touch->beat});
    }
  }
  // Two made-up obedient touches keep the first proof from counting for everything.
  ignored_share_ = std::min(1.0, kLeastIgnoredShare + kIgnoredPerProof * proofs / (advised + 2));
}

double Attempts::WallLeft(Point place) const {
  double left = 1;
  for (const Attempt& attempt : attempts_) {
    if (Distance(place, attempt.advised) < attempt.gap_mm - kSteeringMm) left *= ignored_share_;
  }
  return left;
}

void Attempts::Weigh(double counting, Sites& sites) const {
  const auto left = static_cast<float>(std::lerp(1, ignored_share_, counting));
  for (const Attempt& attempt : attempts_) {
    const auto empty_mm = static_cast<float>(attempt.gap_mm - kSteeringMm);
    if (empty_mm <= 0) continue;
    RunInLanes([&]<class L>() {
      for (std::size_t first = 0; first < sites.size(); first += L::kSize) {
        const L gap_mm2 = SquaredDistance(sites.Load<L>(first), attempt.advised);
        (L::Load(&sites.weight[first]) * IfLess(gap_mm2, empty_mm * empty_mm, left, 1))
            .Store(&sites.weight[first]);
      }
    });
  }
}

double Attempts::Tries(Point place) const {
  double tries = 0;
  for (const Attempt& attempt : attempts_) {
    if (Distance(attempt.advised, place) < kSentThereMm) tries += 1 - ignored_share_;
  }
  for (const SampledTouch& touch : sample_.touches) {
    if (!unasked_[touch.beat] || SquaredDistance(touch.position, place) > kNearbyMm * kNearbyMm)
      continue;
    tries += kTriesPerNearbyBeat * touch.stands_for / sample_.beat_sizes[touch.beat];
  }
  return tries;
}

}  // namespace nexttouch::posterior
