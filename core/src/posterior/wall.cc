#include "core/src/posterior/wall.h"

#include <algorithm>
#include <cmath>

#include "core/src/zones.h"

namespace nexttouch::posterior {
namespace {

constexpr double kOffWallMm = 12;    // A touch farther than this from the shell is not on it.
constexpr double kOnWallMm = 2.5;    // One farther than this may be floating,
constexpr double kFloatingMm = 5;    // and one this far is.
constexpr double kPastEdgeMm = 2;    // A place farther than this past an edge is beyond the shell,
constexpr double kProvenPastMm = 6;  // and a touch this far past proves that there is wall there.
constexpr double kOffPlaneMm = 8;    // Advice keeps this near the plane of flat touches.

// The odds that open edges are unmapped wall, before they are tried. Valves and veins would close
// with under a third of a chamber's area, so a shell that is much more open is likely unfinished.
constexpr double kLeastUnfinished = 0.15;
constexpr double kValveOpenness = 0.45;
constexpr double kLandedPastOdds = 10;  // Each touch past an edge multiplies them by this,
constexpr double kCameBackOdds = 0.4;   // and each that was sent there in vain by this.

constexpr double kShellGrainMm = 1.4;  // About the spacing of its sites.
constexpr double kGrainPerStray = 1.6;
constexpr double kGrainPerLeadMm = 0.7;

void SetDown(Point foot, Reading& reading) {
  const double share = std::clamp(
      (Distance(foot, reading.position) - kOnWallMm) / (kFloatingMm - kOnWallMm), 0.0, 1.0);
  const Point shift = share * (foot - reading.position);
  reading.position += shift;
  reading.anchor += shift;
  reading.own_variance_ms2 = std::max(reading.own_variance_ms2, share * kFloatingMs * kFloatingMs);
}

std::vector<Point> Positions(std::span<const Reading> readings) {
  std::vector<Point> positions;
  for (const Reading& reading : readings) positions.push_back(reading.position);
  return positions;
}

}  // namespace

Wall::Wall(Chamber* chamber, const Sample& sample, std::span<const Point> leads,
           std::span<const NumberedZone> zones, std::span<Reading> readings)
    : zones_(zones), leads_(leads), misses_(FindMisses(sample)) {
  if (chamber) FitShell(*chamber, readings);
  if (shell_) {
    sites_ = shell_->sites();
    if (!shell_->rim().empty()) AddUnmappedWall(leads, readings);
    return;
  }
  const std::vector<Point> on_wall = Positions(readings);
  const InferredWall& wall = inferred_.emplace(on_wall, misses_, leads.front());
  plane_ = FlatPlane(on_wall);
  sites_ = wall.Cloud(leads);
  WeighByFacets(sample.touches, sites_);
  misses_.Weigh(sites_);
}

// Takes the shell, unless the readings lie elsewhere by and large.
void Wall::FitShell(Chamber& chamber, std::span<Reading> readings) {
  std::vector<std::optional<std::uint32_t>> feet;  // Of those on the shell.
  std::size_t on_shell = 0;
  std::size_t astray = 0;
  for (const Reading& reading : readings) {
    const std::uint32_t foot = chamber.NearestSite(reading.anchor);
    const bool near = Distance(reading.anchor, chamber.sites().position(foot)) < kOffWallMm;
    const bool beyond = chamber.rim().PastMm(reading.anchor) > kPastEdgeMm;
    feet.push_back(near && !beyond ? std::optional(foot) : std::nullopt);
    if (!beyond) ++(near ? on_shell : astray);
  }
  if (on_shell <= astray) return;

  shell_ = &chamber;
  paths_.resize(readings.size());
  for (std::size_t i = 0; i < readings.size(); ++i) {
    const std::optional<std::uint32_t> foot = feet[i];
    if (!foot) continue;
    Reading& reading = readings[i];
    if (reading.touches.size() == 1) {
      const Point normal = chamber.graph().normals[*foot];
      const Point offset = reading.position - chamber.sites().position(*foot);
      SetDown(reading.position - Dot(offset, normal) * normal, reading);
    }
    // So many readings change with every beat, and paths from each would take too long.
    if (readings.size() > kTipReadings) reading.anchor = chamber.Hub(*foot);
    paths_[i] = chamber.KnownPathsFrom(reading.anchor);
  }
}

void Wall::AddUnmappedWall(std::span<const Point> leads, std::span<const Reading> readings) {
  const Rim& rim = shell_->rim();
  double odds = kLeastUnfinished + std::pow(rim.openness() / kValveOpenness, 6);
  for (const Reading& reading : readings) {
    odds *= rim.PastMm(reading.position) > kProvenPastMm ? kLandedPastOdds : 1;
  }
  for (const Miss& miss : misses_.latest_first) {
    // Sent past the edge, it came back to the shell.
    const double sent_mm = rim.PastMm(miss.advised);
    odds *= sent_mm > kProvenPastMm && miss.gap_mm > 0.7 * sent_mm ? kCameBackOdds : 1;
  }

  std::vector<Point> on_wall = Positions(readings);
  std::ranges::copy(rim.outline(), std::back_inserter(on_wall));
  const Sites cloud = inferred_.emplace(on_wall, misses_, leads.front()).Cloud(leads.first(2));
  const std::vector<double> past_mm = rim.PastMm(cloud);
  Sites beyond;
  for (std::size_t i = 0; i < cloud.size(); ++i) {
    constexpr float kNegligibleMm2 = 0.02F;
    if (cloud.prior[i] > kNegligibleMm2 && past_mm[i] > kPastEdgeMm) {
      beyond.Add(cloud.position(i), cloud.prior[i] / (1 + 1 / odds));
    }
  }
  beyond.Pad();
  misses_.Weigh(beyond);
  for (std::size_t i = 0; i < beyond.size(); ++i) sites_.Add(beyond.position(i), beyond.prior[i]);
}

bool Wall::IsBeyondShell(Point place) const {
  if (!shell_) return false;
  const double gap_mm = Distance(shell_->sites().position(shell_->NearestSite(place)), place);
  return gap_mm > std::max(kPastEdgeMm, shell_->graph().spacing_mm);
}

double Wall::GrainMm(Point place) const {
  if (!inferred_ || (shell_ && !IsBeyondShell(place))) return kShellGrainMm;
  // The wall is as loose as the touches that outline it, and its sites thin out away from the
  // leads.
  double from_lead_mm = INFINITY;
  for (const Point lead : leads_) from_lead_mm = std::min(from_lead_mm, Distance(lead, place));
  return std::hypot(kGrainPerStray * inferred_->stray_mm(), kGrainPerLeadMm * from_lead_mm);
}

Point Wall::Outwards(Point place) const {
  if (inferred_ && (!shell_ || shell_->rim().PastMm(place) > kPastEdgeMm))
    return inferred_->Outwards(place);
  return shell_->graph().normals[shell_->NearestSite(place)];
}

Point Wall::Snap(Point place) const {
  if (!shell_) return place;
  const std::uint32_t site = shell_->NearestSite(place);
  const Point foot = shell_->sites().position(site);
  if (std::min(shell_->rim().PastMm(place), Distance(foot, place)) > kPastEdgeMm) return place;
  // Between sites, the wall is as good as flat.
  const WallGraph& graph = shell_->graph();
  const Point along = place - foot - Dot(place - foot, graph.normals[site]) * graph.normals[site];
  return !graph.on_edge[site] && Norm(along) < 0.7 * graph.spacing_mm ? foot + along : foot;
}

// Flat touches do not tell which way the wall bends, so advice far off their plane is a guess.
Point Wall::NearPlane(Point place) const {
  if (!plane_) return place;
  const double height_mm = Dot(place - plane_->middle, plane_->normal);
  return place - (height_mm - std::clamp(height_mm, -kOffPlaneMm, kOffPlaneMm)) * plane_->normal;
}

Point Wall::Aim(Point place) const {
  place = NearPlane(Snap(place));
  if (IsClear(place, zones_)) return place;
  // The nearest clear site that is likely to be wall.
  const double least_mm2 = 0.1 * sites_.prior[sites_.Nearest(place)];
  const std::vector<float> gaps_mm2 = sites_.GapsMm2(place);
  std::optional<std::size_t> best;
  for (std::size_t i = 0; i < sites_.size(); ++i) {
    const bool likely = shell_ ? i < shell_->graph().links.size() : sites_.prior[i] >= least_mm2;
    if (likely && (!best || gaps_mm2[i] < gaps_mm2[*best]) && IsClear(sites_.position(i), zones_)) {
      best = i;
    }
  }
  return best ? sites_.position(*best) : NearestClear(place, zones_);
}

double Wall::Touchable(Point place) const {
  return IsClear(place, zones_) ? misses_.WallLeft(place) : 0;
}

}  // namespace nexttouch::posterior
