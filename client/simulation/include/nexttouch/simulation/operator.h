#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "nexttouch/core/touch.h"
#include "nexttouch/simulation/activation_map.h"
#include "nexttouch/simulation/random.h"

namespace nexttouch::simulation {

// The first three are standard deviations, for each axis where they are lengths.
struct Noise {
  double lat_ms = 0;
  double position_mm = 0;    // Of the position that is reported.
  double steering_mm = 0;    // Of where the catheter goes, about the proposal.
  double outlier_share = 0;  // Readings that are off by 15 to 40 ms, early or late.
  double stray_share = 0;    // Touches where the operator ignores the advice.
};

inline constexpr Noise kNoisy{
    .lat_ms = 2, .position_mm = 0.5, .steering_mm = 1.5, .outlier_share = 0.05};
inline constexpr Noise kHarsh{
    .lat_ms = 7, .position_mm = 1.5, .steering_mm = 2, .outlier_share = 0.1};

// No pole of the first catheter is nearer to the source than this, so no search starts finished.
inline constexpr double kStartDistanceMm = 15;

struct Reading {
  Touch truth;
  Touch reported;
};

// Moves a catheter over a map. It can only touch vertices that have a time.
class Operator {
 public:
  // The map must outlive the operator. Where the first catheter lies depends only on the map and
  // the seed.
  Operator(const ActivationMap& map, const Noise& noise, std::uint64_t seed);

  // Lays a decapolar catheter on the wall at a random place, and reads its ten poles. Throws
  // InvalidInput if the map has no room for it.
  std::vector<Reading> PlaceDecapolar();

  // Touches the site nearest to `proposal`, as well as the operator steers and listens.
  Reading TouchNear(Point proposal);

 private:
  [[nodiscard]] const Touch& NearestSite(Point aim, std::span<const Touch> taken = {}) const;
  std::vector<Touch> RandomPoles();
  Reading Read(const Touch& site);

  const ActivationMap* map_;
  Noise noise_;
  Random random_;
  std::vector<Touch> sites_;
  Point catheter_;
};

}  // namespace nexttouch::simulation
