#include "nexttouch/simulation/operator.h"

#include <algorithm>
#include <limits>

#include "nexttouch/core/invalid_input.h"

namespace nexttouch::simulation {
namespace {

constexpr std::uint64_t kOperatorStream = 1;  // The focus of the same seed uses stream 0.
constexpr std::size_t kPoles = 10;
constexpr double kWithinPairMm = 3;  // A 2-5-2 catheter with 1 mm poles, centre to centre.
constexpr double kBetweenPairsMm = 6;
constexpr std::size_t kStiffPoles = 3;  // The catheter keeps its heading over this many.
constexpr int kPlacementTries = 200;
constexpr double kStrayMm = 10;  // Standard deviation of a move that ignores the advice.
constexpr double kLeastOutlierMs = 15;
constexpr double kMostOutlierMs = 40;

}  // namespace

Operator::Operator(const ActivationMap& map, const Noise& noise, std::uint64_t seed)
    : map_(&map), noise_(noise), random_(seed, kOperatorStream) {
  for (std::size_t i = 0; i < map.lat_ms.size(); ++i) {
    if (const auto& lat = map.lat_ms[i]) sites_.push_back({map.mesh.vertices_mm[i], *lat});
  }
  if (sites_.size() <= kPoles) {
    throw InvalidInput("the map has " + std::to_string(sites_.size()) +
                       " points with a LAT, which is too few to search");
  }
}

std::vector<Reading> Operator::PlaceDecapolar() {
  const auto far_enough = [&](const Touch& pole) {
    return DistanceToSourceMm(*map_, pole.position) > kStartDistanceMm;
  };
  for (int i = 0; i < kPlacementTries; ++i) {
    const std::vector<Touch> poles = RandomPoles();
    if (!std::ranges::all_of(poles, far_enough)) continue;
    std::vector<Reading> readings;
    readings.reserve(poles.size());
    for (const Touch& pole : poles) readings.push_back(Read(pole));
    return readings;
  }
  throw InvalidInput(
      "the map has no room for a decapolar catheter 15 mm or more from its earliest site");
}

Reading Operator::TouchNear(Point proposal) {
  const Point miss = random_.NormalPoint();
  const bool strays = random_.Chance(noise_.stray_share);
  return Read(
      NearestSite(strays ? catheter_ + kStrayMm * miss : proposal + noise_.steering_mm * miss));
}

const Touch& Operator::NearestSite(Point aim, std::span<const Touch> taken) const {
  const Touch* nearest = &sites_.front();
  double least = std::numeric_limits<double>::infinity();
  for (const Touch& site : sites_) {
    const double distance = SquaredDistance(site.position, aim);
    if (distance < least && std::ranges::find(taken, site) == taken.end()) {
      least = distance;
      nearest = &site;
    }
  }
  return *nearest;
}

// Each pole carries on the line of those before it, and then drops on to the wall.
std::vector<Touch> Operator::RandomPoles() {
  std::vector<Touch> poles{sites_[random_.Index(sites_.size())]};
  const Point tip = poles.front().position;
  const Point nearby = tip + kBetweenPairsMm * Direction(random_.NormalPoint());
  Point heading = Direction(NearestSite(nearby, poles).position - tip);
  while (poles.size() < kPoles) {
    const double gap_mm = poles.size() % 2 == 1 ? kWithinPairMm : kBetweenPairsMm;
    const Point behind = poles[poles.size() - std::min(poles.size(), kStiffPoles)].position;
    poles.push_back(NearestSite(poles.back().position + gap_mm * heading, poles));
    heading = Direction(poles.back().position - behind);
  }
  return poles;
}

// Draws the same random numbers whatever the noise, so that changing one level changes no other.
Reading Operator::Read(const Touch& site) {
  catheter_ = site.position;
  Touch reported = site;
  reported.position += noise_.position_mm * random_.NormalPoint();
  reported.lat_ms += noise_.lat_ms * random_.Normal();
  const double outlier_ms = random_.Uniform(kLeastOutlierMs, kMostOutlierMs);
  const bool early = random_.Chance(0.5);
  if (random_.Chance(noise_.outlier_share)) reported.lat_ms += early ? -outlier_ms : outlier_ms;
  return {site, reported};
}

}  // namespace nexttouch::simulation
