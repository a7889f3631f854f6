#include "core/src/posterior/wall/wall.h"

#include <algorithm>
#include <cmath>

#include "core/src/zones.h"

namespace nexttouch::posterior {
namespace {

constexpr double kOnShellMm = 3;   // A place this near the shell is taken to be on it.
constexpr double kPathlessMm = 8;  // From a reading this far off, no path runs along it.
constexpr double kOffPlaneMm = 8;  // Advice keeps this near the plane of flat touches.

constexpr double kNegligibleMm2 = 0.002;
// An unfinished shell is still true in part, so it keeps at least this share of its weight.
constexpr double kPartlyTrue = 0.3;

constexpr double kShellResolutionMm = 1.4;  // About the spacing of its sites.
// The touched surface is as loose as its touches, and its sites thin out away from the guesses.
constexpr double kResolutionPerScatter = 1.6;
constexpr double kResolutionPerMm = 0.7;

std::vector<Reading> Joined(const Readings& readings, const Readings& paces) {
  std::vector<Reading> joined = readings.list;
  joined.insert(joined.end(), paces.list.begin(), paces.list.end());
  return joined;
}

std::vector<Point> Positions(std::span<const Reading> readings) {
  std::vector<Point> positions;
  positions.reserve(readings.size());
  for (const Reading& reading : readings) positions.push_back(reading.position);
  return positions;
}

}  // namespace

Wall::Wall(const Evidence& evidence, const Readings& readings, const Readings& paces,
           std::span<const Point> guesses)
    : evidence_(evidence),
      shell_(evidence.shell && !evidence.shell->is_elsewhere() ? evidence.shell : nullptr),
      guesses_(guesses),
      surface_(Joined(readings, paces), evidence.attempts, guesses.front()) {
  if (!shell_ || shell_->trust() < 0.5) plane_ = FlatPlane(Positions(Joined(readings, paces)));
  if (shell_) {
    AddShell();
    detours_ = DetoursFrom(readings);
    pace_detours_ = DetoursFrom(paces);
  }
  // A source lies off the shell only if that is unfinished, and then the likelier the more so it
  // is.
  AddSurface(shell_ ? std::pow(1 - shell_->trust(), 2) : 1);
}

void Wall::AddShell() {
  sites_ = shell_->FittedSites();
  shell_site_count_ = sites_.size();
  for (float& weight : sites_.weight)
    weight *= static_cast<float>(std::lerp(kPartlyTrue, 1, shell_->trust()));
  // On a true shell, a place that gives no time is scar, and may still hold the source.
  evidence_.attempts.Weigh(1 - shell_->trust(), sites_);
}

Detours Wall::DetoursFrom(const Readings& readings) const {
  Detours detours(readings.list.size());
  for (std::size_t i = 0; i < detours.size(); ++i) {
    const Foot foot = shell_->FootOf(readings.list[i].position);
    if (std::abs(foot.height_mm) < kPathlessMm) {
      detours[i] = shell_->shell().KnownDetoursNear(foot.site);
    }
  }
  return detours;
}

void Wall::AddSurface(double share) {
  Sites cloud = surface_.Cloud(guesses_);
  WeighByFacets(evidence_.contacts.touches, cloud);
  Sites likely;
  // The first site stays, so that there is one whatever the touches.
  for (std::size_t i = 0; i < cloud.size(); ++i) {
    const double weight_mm2 = share * cloud.weight[i];
    if (weight_mm2 > kNegligibleMm2 || i == 0) likely.Add(cloud.position(i), weight_mm2);
  }
  const std::size_t count = likely.size();
  likely.Pad();
  evidence_.attempts.Weigh(1, likely);
  // No attempt rules a site out.
  for (std::size_t i = 0; i < count; ++i)
    sites_.Add(likely.position(i), std::fmax(likely.weight[i], 1e-10));
  sites_.Pad();
}

double Wall::ResolutionMm(Point place, double on_shell) const {
  double from_guess_mm = INFINITY;
  for (const Point guess : guesses_)
    from_guess_mm = std::min(from_guess_mm, Distance(guess, place));
  const double surface_mm =
      std::hypot(kResolutionPerScatter * surface_.scatter_mm(), kResolutionPerMm * from_guess_mm);
  const double shell_mm = std::hypot(kShellResolutionMm, shell_ ? shell_->error_mm() : 0);
  return std::sqrt(std::lerp(surface_mm * surface_mm, shell_mm * shell_mm, on_shell));
}

Point Wall::Outwards(Point place) const {
  return shell_ && !IsBeyondShell(place) ? shell_->FootOf(place).normal : surface_.Outwards(place);
}

bool Wall::IsBeyondShell(Point place) const {
  return shell_ != nullptr && std::abs(shell_->FootOf(place).height_mm) > kOnShellMm;
}

Point Wall::Aim(Point place) const {
  if (shell_ && !IsBeyondShell(place)) {
    place = shell_->FootOf(place).point;
  } else if (plane_) {
    // Flat touches do not tell which way the wall bends, so advice far off their plane is a guess.
    const double height_mm = Dot(place - plane_->middle, plane_->normal);
    place = place - (height_mm - std::clamp(height_mm, -kOffPlaneMm, kOffPlaneMm)) * plane_->normal;
    if (shell_ && !IsBeyondShell(place)) place = shell_->FootOf(place).point;
  }
  if (IsClear(place, evidence_.zones)) return place;

  // The nearest clear site that is likely to be wall.
  const double least_mm2 = 0.1 * sites_.weight[sites_.Nearest(place)];
  const std::size_t count = shell_ && shell_->trust() > 0.5 ? shell_site_count_ : sites_.size();
  const std::vector<float> gaps_mm2 = sites_.GapsMm2(place);
  std::optional<std::size_t> best;
  for (std::size_t i = 0; i < count; ++i) {
    if (sites_.weight[i] > least_mm2 && (!best || gaps_mm2[i] < gaps_mm2[*best]) &&
        IsClear(sites_.position(i), evidence_.zones)) {
      best = i;
    }
  }
  return best ? sites_.position(*best) : NearestClear(place, evidence_.zones);
}

double Wall::Touchable(Point place) const {
  return IsClear(place, evidence_.zones) ? evidence_.attempts.WallLeft(place) : 0;
}

}  // namespace nexttouch::posterior
