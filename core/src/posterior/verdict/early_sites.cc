#include "core/src/posterior/verdict/early_sites.h"

#include <algorithm>
#include <set>

namespace nexttouch::posterior {
namespace {

constexpr double kApartMm = 25;  // Early places this far apart are not one early area.
constexpr double kAsEarlyMs = 8;
// A wave spreads from a true early site, so the touches round it are early too. Those round a false
// reading are not, and of those round a second rhythm's focus only a few are.
constexpr double kRoundMm = 15;
constexpr std::size_t kLeastBeats = 5;
constexpr double kLeastSpreadShare = 0.85;
constexpr double kSlowestShare = 1.3;  // Of the mean slowness.

bool SpreadsFrom(Point site, const FocusFit& fit, const Attempts& attempts) {
  const double slowest_ms_per_mm = kSlowestShare * fit.belief.MeanOf(&Hypothesis::SlownessMsPerMm);
  const double early_ms = fit.belief.onset_ms + kAsEarlyMs;
  int round = 0;
  int reached = 0;
  std::set<std::uint32_t> beats;
  for (const SampledTouch& touch : fit.sample.touches) {
    const double gap_mm = Distance(touch.position, site);
    // The nearest are in the sample for being early, and would vouch for anything.
    if (gap_mm > kRoundMm || touch.lat_ms <= early_ms || !attempts.WasUnasked(touch.beat)) continue;
    ++round;
    if (touch.lat_ms > early_ms + slowest_ms_per_mm * gap_mm) continue;
    ++reached;
    beats.insert(touch.beat);
  }
  return beats.size() >= kLeastBeats && reached >= kLeastSpreadShare * round;
}

}  // namespace

std::optional<Point> FindSecondEarlySite(const FocusFit& fit, const Attempts& attempts) {
  const Belief& belief = fit.belief;
  const std::span touches(fit.sample.touches);
  for (const SampledTouch& early : touches) {
    if (early.lat_ms > belief.onset_ms + kAsEarlyMs ||
        Distance(early.position, belief.estimate) < kApartMm + belief.radius95_mm ||
        !SpreadsFrom(early.position, fit, attempts)) {
      continue;
    }
    const Point middle = (early.position + belief.estimate) / 2;
    const auto from_middle = [&](const SampledTouch& t) { return Distance(t.position, middle); };
    const double between_ms = std::ranges::min_element(touches, {}, from_middle)->lat_ms;
    if (between_ms > belief.onset_ms + 2 * kAsEarlyMs) return early.position;
  }
  return std::nullopt;
}

}  // namespace nexttouch::posterior
