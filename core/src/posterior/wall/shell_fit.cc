#include "core/src/posterior/wall/shell_fit.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/src/posterior/touches/vote.h"

namespace nexttouch::posterior {
namespace {

// The wall's height at a place is the weighted median of the touches within this distance,
constexpr double kBulgeMm = 9;
// and of the shell's own word, which counts as this many touches right there.
constexpr double kExactWeight = 1.8;
constexpr double kLooseWeight = 0.3;
constexpr double kLeastBulgeMm = 1.5;  // Less than this is noise,
constexpr double kMostBulgeMm = 8;     // and more is another wall.
constexpr std::size_t kMostBulges = 40;

constexpr double kOnWallMm = 2.5;   // A touch farther than this from the wall may be floating,
constexpr double kFloatingMm = 5;   // and one this far is.
constexpr double kOffShellMm = 12;  // One farther than this is not on the shell at all.

// What a beat adds to the log odds that the shell is unfinished, if it
constexpr double kLandedOutside = 2;  // lands outside it;
constexpr double kFoundNoWall = 0.6;  // is sent to it and finds no wall;
constexpr double kFoundWall = -0.5;   // finds it true at a new place;
constexpr double kFoundBrink = 0.7;   // or finds it turning back there,
constexpr double kSweptMm =
    7;  // this near, as a skin does that is wrapped round the catheter's path.
constexpr double kNewPlaceMm = 12;
constexpr double kMissMm = 5.5;  // A smaller miss says more of the hand than of the wall.

constexpr std::size_t kMostDoubts = 32;

// `values` holds pairs of a value and its weight.
double WeightedMedian(std::vector<std::pair<double, double>> values) {
  std::ranges::sort(values);
  double half = 0;
  for (const auto& [value, weight] : values) half += weight / 2;
  for (const auto& [value, weight] : values) {
    half -= weight;
    if (half <= 0) return value;
  }
  return values.back().first;
}

template <class L>
L Closeness(const L& gap_mm2) {
  const L q = 1 / (1 + gap_mm2 * static_cast<float>(1 / (kBulgeMm * kBulgeMm)));
  return q * q * q;
}

bool LandedThere(const Attempt& attempt, const Sample& sample) {
  return std::ranges::any_of(sample.touches, [&](const SampledTouch& touch) {
    return touch.beat == attempt.beat && Distance(touch.position, attempt.advised) < kOnWallMm;
  });
}

bool IsNewPlace(const Attempt& attempt, const Sample& sample) {
  return std::ranges::none_of(sample.touches, [&](const SampledTouch& touch) {
    return touch.beat < attempt.beat && Distance(touch.position, attempt.advised) < kNewPlaceMm;
  });
}

}  // namespace

ShellFit::ShellFit(Shell& shell, const Registration& registration, const Sample& sample,
                   const Attempts& attempts)
    : shell_(shell),
      motion_(registration.shell_to_latest),
      mean_height_mm_(registration.wall_height_mm),
      scatter_mm_(registration.scatter_mm),
      loose_(registration.loose) {
  std::uint32_t site = 0;
  for (const SampledTouch& touch : sample.touches) {
    const Point place = ToShell(touch.position);
    site = shell.NearestSite(place, site, shell.graph().spacing_mm);
    feet_.push_back(shell.FootOf(place, site));
  }
  const auto is_near = [](const Foot& foot) { return std::abs(foot.height_mm) < kOffShellMm; };
  // A search that has walked off an unfinished shell began on it.
  elsewhere_ =
      5 * std::ranges::count_if(feet_, is_near) < std::ssize(feet_) && !is_near(feet_.front());
  if (elsewhere_) return;
  FitBulges(sample);
  WeighTrust(sample, attempts);
}

// A median, so that touches that agree overrule the shell, and one that floats does not.
void ShellFit::FitBulges(const Sample& sample) {
  TouchList centres;
  centres.reserve(sample.touches.size());
  for (const SampledTouch& touch : sample.touches) centres.push_back(&touch);
  std::ranges::sort(centres, {}, [&](const SampledTouch* touch) {
    return std::pair{SquaredDistance(touch->position, sample.early_centre()), touch->index};
  });
  centres.resize(std::min(centres.size(), kMostBulges));
  Sites bulges;
  for (const SampledTouch* centre : centres) {
    std::vector<std::pair<double, double>> heights_mm{{0, loose_ ? kLooseWeight : kExactWeight}};
    for (const SampledTouch& touch : sample.touches) {
      const double gap_mm2 = SquaredDistance(touch.position, centre->position);
      const double height_mm = feet_[touch.index].height_mm - mean_height_mm_;
      if (gap_mm2 > kBulgeMm * kBulgeMm || std::abs(height_mm) > kMostBulgeMm) continue;
      heights_mm.emplace_back(height_mm, Closeness(gap_mm2 / 4) / sample.beat_sizes[touch.beat]);
    }
    const double height_mm = WeightedMedian(std::move(heights_mm));
    bulges.Add(feet_[centre->index].point,
               loose_ || std::abs(height_mm) > kLeastBulgeMm ? height_mm : 0);
  }
  if (std::ranges::any_of(bulges.weight, [](float mm) { return mm != 0; }))
    bulges_ = std::move(bulges);
}

void ShellFit::WeighTrust(const Sample& sample, const Attempts& attempts) {
  const auto doubt = [&](Point centre, double radius_mm) {
    if (doubts_.size() < kMostDoubts) doubts_.push_back({centre, radius_mm});
  };
  double log_odds = std::log(shell_.unfinished_odds());

  // The skin is wrapped round all that the catheter has reached, so no electrode floats outside it.
  std::vector<double> outside(sample.beat_sizes.size());  // The share of each beat.
  for (auto touch = sample.touches.rbegin(); touch != sample.touches.rend(); ++touch) {
    const Foot foot = OnFittedSurface(feet_[touch->index]);
    const double height_mm =
        std::max(foot.height_mm, feet_[touch->index].height_mm - std::max(mean_height_mm_, 0.0));
    if (height_mm < kOnWallMm + 2 * scatter_mm_) continue;
    outside[touch->beat] += 1.0 / sample.beat_sizes[touch->beat];
    doubt(foot.point, std::min(height_mm, kOffShellMm));
  }
  for (const double share : outside) log_odds += kLandedOutside * share;
  const double followed = 1 - attempts.ignored_share();
  for (const Attempt& attempt : attempts.latest_first()) {
    if (attempt.beyond_anatomy) {
      // The shell may have grown since to take the beat in, which says nothing of the rest of it.
      if (LandedThere(attempt, sample)) log_odds += (1 - outside[attempt.beat]) * kLandedOutside;
    } else if (attempt.gap_mm > kMissMm + std::abs(FootOf(attempt.advised).height_mm)) {
      log_odds += followed * kFoundNoWall;
      if (followed > 0.5) doubt(attempt.advised, attempt.gap_mm);
    } else if (IsNewPlace(attempt, sample)) {
      log_odds += PastBrink(attempt.advised, kSweptMm) ? kFoundBrink : kFoundWall;
    }
  }
  trust_ = 1 / (1 + std::exp(std::clamp(log_odds, -4.0, 6.0)));
}

double ShellFit::error_mm() const { return loose_ || bulges_.size() > 0 ? scatter_mm_ : 0; }

Point ShellFit::ToShell(Point place) const {
  const Point arm = place - motion_.shift_mm - motion_.pivot;
  return place - motion_.shift_mm + (Turned(arm, Point{} - motion_.turn_rad) - arm);
}

// A kernel average of the bulges, which fades away from them.
template <class L>
L ShellFit::WallHeightMm(const LanePoint<L>& place) const {
  L sum_mm = 0;
  L total = 0.05F;
  for (std::size_t i = 0; i < bulges_.size(); ++i) {
    const L weight = Closeness(SquaredDistance(place, bulges_.position(i)));
    sum_mm += weight * bulges_.weight[i];
    total += weight;
  }
  return static_cast<float>(mean_height_mm_) + sum_mm / total;
}

Foot ShellFit::OnFittedSurface(Foot foot) const {
  const double height_mm = WallHeightMm(LanePoint<float>::From(foot.point));
  return {foot.site, Moved(foot.point + height_mm * foot.normal, motion_),
          Turned(foot.normal, motion_.turn_rad), foot.height_mm - height_mm};
}

Sites ShellFit::FittedSites() const {
  Sites sites = shell_.sites();
  if (!loose_ && bulges_.size() == 0 && motion_.shift_mm == Point{}) return sites;
  std::vector<float> heights_mm(sites.size());
  RunInLanes([&]<class L>() {
    for (std::size_t first = 0; first < sites.size(); first += L::kSize) {
      WallHeightMm(sites.Load<L>(first)).Store(&heights_mm[first]);
    }
  });
  const Point origin = Moved({}, motion_);
  const Point x = Turned({1, 0, 0}, motion_.turn_rad);
  const Point y = Turned({0, 1, 0}, motion_.turn_rad);
  const Point z = Cross(x, y);
  const std::vector<Point>& normals = shell_.graph().normals;
  for (std::size_t i = 0; i < normals.size(); ++i) {
    const Point p = sites.position(i) + heights_mm[i] * normals[i];
    sites.Set(i, origin + p.x * x + p.y * y + p.z * z);
  }
  return sites;
}

Foot ShellFit::FootOf(Point place) const {
  const Point on_shell = ToShell(place);
  return OnFittedSurface(shell_.FootOf(on_shell, shell_.NearestSite(on_shell)));
}

std::optional<Point> ShellFit::PastBrink(Point place, double reach_mm) const {
  const std::optional<Point> past = shell_.PastBrink(ToShell(place), reach_mm);
  return past ? std::optional(Moved(*past, motion_)) : std::nullopt;
}

bool ShellFit::EndsNear(Point place, double reach_mm) const {
  return shell_.EndsNear(ToShell(place), reach_mm);
}

Sample ShellFit::Settle(Sample sample) const {
  for (SampledTouch& touch : sample.touches) {
    const Foot foot = OnFittedSurface(feet_[touch.index]);
    if (foot.height_mm < -kOffShellMm) continue;
    const double depth_mm = -foot.height_mm;
    const double share =
        trust_ * std::clamp((depth_mm - kOnWallMm) / (kFloatingMm - kOnWallMm), 0.0, 1.0);
    touch.position += share * (foot.point - touch.position);
    touch.own_variance_ms2 = std::max(touch.own_variance_ms2, share * kFloatingMs * kFloatingMs);
  }
  return sample;
}

}  // namespace nexttouch::posterior
