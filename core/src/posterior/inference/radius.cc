#include "core/src/posterior/inference/radius.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace nexttouch::posterior {
namespace {

// The model is simpler than a heart, and left alone its 95% ball holds the source too seldom. It
// errs most while the source is far, so a wide ball is widened most.
constexpr double kRadiusShare = 0.955;  // Of the weight, inside the ball before it is widened.
constexpr double kWidening = 0.3;       // A very wide ball grows by this share,
constexpr double kWideningMm = 15;      // and one of this radius by half of that.
// The model of pace matches errs the other way, as it allows for a flat top that few hearts have.
// Its ball holds this share, and is not widened.
constexpr double kPacedShare = 0.92;
// On paces alone, the radius is at least a share of the way to every pace that is about as good as
// the best, and near enough to belong to the same top.
constexpr double kTopShare = 0.65;
constexpr double kAsGood = 0.02;
constexpr double kWidestTopMm = 25;

// Any one beat may be false, so the radius keeps at least this share after a touch, and after a
// beat of any size. It may grow at once.
constexpr double kKeptPerTouch = 0.6;
constexpr double kKeptPerBeat = 0.25;

double KeptShareOfRadius(const Sample& sample) {
  std::set<std::uint32_t> beats;
  for (const SampledTouch& touch : sample.touches) {
    if (touch.step == sample.touches.back().step) beats.insert(touch.beat);
  }
  double share = 1;
  for (const std::uint32_t beat : beats) {
    share *= std::max(kKeptPerBeat, std::pow(kKeptPerTouch, sample.beat_sizes[beat]));
  }
  return share;
}

double OnShell(const Belief& belief, const Wall& wall) {
  return belief.MeanOf([&](const Hypothesis& h) { return h.site < wall.shell_site_count(); });
}

// A real plateau is no true ellipse, and its middle need not be the source.
double PlateauMm(const Belief& belief) {
  return std::sqrt(belief.MeanOf([](const Hypothesis& h) { return h.plateau_mm * h.plateau_mm; }));
}

// Of the beats.
double PacedShare(const Sample& contacts) {
  return static_cast<double>(std::ranges::count_if(contacts.touches, &SampledTouch::paced)) /
         static_cast<double>(contacts.beat_sizes.size());
}

// How far the top of a pace map reaches. Were it flat, noise would in time single out a spot.
double TopMm(const Sample& contacts, Point estimate) {
  double best = -1;
  for (const SampledTouch& pace : contacts.touches) {
    if (Distance(pace.position, estimate) < kWidestTopMm)
      best = std::max(best, MatchOf(pace.lat_ms));
  }
  double top_mm = 0;
  for (const SampledTouch& pace : contacts.touches) {
    const double mm = Distance(pace.position, estimate);
    if (mm < kWidestTopMm && MatchOf(pace.lat_ms) > best - kAsGood) top_mm = std::max(top_mm, mm);
  }
  return top_mm;
}

}  // namespace

void Place(Point centre, const Belief& belief, const Terms& terms, Whereabouts& out) {
  const Wall& wall = terms.wall;
  const double paced = PacedShare(terms.contacts);
  const double on_shell = OnShell(belief, wall);
  out.estimate = on_shell > 0.5 ? wall.shell()->FootOf(centre).point : centre;
  const double radius_mm =
      RadiusHoldingAbout(belief.sources, out.estimate, std::lerp(kRadiusShare, kPacedShare, paced));
  const double wideness =
      radius_mm * radius_mm / (radius_mm * radius_mm + kWideningMm * kWideningMm);
  out.radius95_mm = std::hypot(radius_mm * (1 + (1 - paced) * kWidening * wideness),
                               wall.ResolutionMm(out.estimate, on_shell), PlateauMm(belief));
  if (!terms.times)
    out.radius95_mm = std::max(out.radius95_mm, kTopShare * TopMm(terms.contacts, out.estimate));
}

double UnresolvedMm(const Belief& belief, const Wall& wall) {
  return std::hypot(wall.ResolutionMm(belief.estimate, OnShell(belief, wall)), PlateauMm(belief));
}

double LeastRadiusMm(Point estimate, const Sample& contacts, std::optional<Point> estimate_before,
                     double radius_before_mm) {
  // An estimate that has just leapt may leap as far again.
  const double leap_mm = 2 * Distance(estimate, estimate_before.value_or(estimate));
  return std::max(KeptShareOfRadius(contacts) * radius_before_mm,
                  std::min(leap_mm, radius_before_mm));
}

}  // namespace nexttouch::posterior
