#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <vector>

#include "nexttouch/core/touch.h"
#include "nexttouch/simulation/activation_map.h"
#include "nexttouch/simulation/changes.h"
#include "nexttouch/simulation/ecg.h"
#include "nexttouch/simulation/random.h"

namespace nexttouch::simulation {

// What a mapping system makes of the wall that it knows.
enum class Skin : std::uint8_t {
  kNone,     // The wall itself, with an open edge where it ends.
  kClosed,   // A closed skin round it, which has a false wall where the chamber goes on.
  kGrowing,  // The same, and it takes in the wall round each beat.
};

// What a lab does to the truth. The first three are standard deviations, for each axis where they
// are lengths.
struct Noise {
  double lat_ms = 0;
  double position_mm = 0;    // Of the position that is reported.
  double steering_mm = 0;    // Of where the catheter goes, about the proposal.
  double outlier_share = 0;  // Readings that are off by 15 to 40 ms, early or late.
  double stray_share = 0;    // Beats where the operator ignores the advice.

  double jitter_ms = 0;       // Standard deviation of the reference: one error for a whole beat.
  double breathing_mm = 0;    // The heart moves up to this far along z, from beat to beat.
  double floating_share = 0;  // Electrodes 4 to 10 mm off the wall, which scatter by 8 ms more.
  double bumped_share = 0;    // Beats that the catheter sets off, which read as early as any.
  double rival_share = 0;     // Beats from a second focus.
  std::optional<double> shell_mm{};  // The known anatomy ends this far from the first catheter.

  Skin skin = Skin::kNone;
  double swelling_mm = 0;  // The anatomy lies 0.5 to 1.5 times this far outside the wall.

  // Each happens once, before one of the advised beats 3 to 8.
  double move_mm = 0;  // The patient shifts 0.6 to 1.4 times this, and turns 2 to 5° per 10 mm.
  double slip_ms = 0;  // The reference changes by 0.5 to 1.5 times this, either way.

  // Each lead of a paced beat has noise of 0.5 to 1.5 times this share of its own size.
  double ecg_noise_share = 0;
  double miscapture_share = 0;  // Paces whose wave starts elsewhere, 10 to 30 mm away.
};

// Whether the lab's anatomy is anything but the map's whole surface.
constexpr bool HasFlawedShell(const Noise& noise) {
  return noise.shell_mm || noise.skin != Skin::kNone || noise.swelling_mm > 0;
}

inline constexpr Noise kNoisy{.lat_ms = 2,
                              .position_mm = 0.5,
                              .steering_mm = 1.5,
                              .outlier_share = 0.05,
                              .ecg_noise_share = 0.2,
                              .miscapture_share = 0.05};
inline constexpr Noise kHarsh{.lat_ms = 7,
                              .position_mm = 1.5,
                              .steering_mm = 2,
                              .outlier_share = 0.1,
                              .ecg_noise_share = 0.4,
                              .miscapture_share = 0.1};
inline constexpr Noise kLab{.lat_ms = 2,
                            .position_mm = 0.5,
                            .steering_mm = 1.5,
                            .outlier_share = 0.03,
                            .stray_share = 0.1,
                            .jitter_ms = 4,
                            .breathing_mm = 3,
                            .floating_share = 0.08,
                            .bumped_share = 0.05,
                            .rival_share = 0.05,
                            .ecg_noise_share = 0.2,
                            .miscapture_share = 0.1};

// About three in four of a grid's or a star's electrodes give a reading.
enum class Catheter : std::uint8_t {
  kTip,   // One electrode.
  kGrid,  // Four rows of four, 4 mm apart.
  kStar,  // Five arms of four, which reach 15 mm from the middle.
};

// No pole of the first catheter is nearer to the source than this, so no search starts finished.
inline constexpr double kStartDistanceMm = 15;

struct Reading {
  Touch truth;     // The site on the wall, and its time in the rhythm that is being mapped.
  Touch reported;  // In the lab's frame and against its reference, as they then were.
};

struct PacedSite {
  Point site;  // On the wall.
  bool miscaptured = false;
  Pace reported;
};

// A lesion is the muscle within its radius of the tip, so it is as deep as it is wide each way.
struct Burn {
  Point site;
  double miss_mm = 0;  // From there to the focus, in depth too. Infinite if there is none.
  bool cured = false;  // The lesion holds the focus.
  Lesion reported;
};

// Moves a catheter over a map. It can only touch vertices that have a time.
class Operator {
 public:
  // The map must outlive the operator. Where the first catheter lies depends only on the map and
  // the seed. Throws InvalidInput if the map has too few points, or lacks the triangles that
  // floating electrodes and a second focus need.
  Operator(const ActivationMap& map, const Noise& noise, std::uint64_t seed);

  // Lays a decapolar catheter on the wall at a random place, and reads its ten poles. Throws
  // InvalidInput if the map has no room for it.
  std::vector<Reading> PlaceDecapolar();

  // Reads one beat with the catheter's middle at the site nearest to `proposal`, as well as the
  // operator steers and listens. Throws InvalidInput for a grid or a star on bare points.
  std::vector<Reading> PlaceNear(Point proposal, Catheter catheter);

  // The same with a tip.
  Reading TouchNear(Point proposal);

  // As PlaceDecapolar and TouchNear, but they pace: from the catheter's ends and middle, and from
  // a tip. Both throw InvalidInput unless the map is of a simulated focus.
  std::vector<PacedSite> PaceDecapolar();
  PacedSite PaceNear(Point proposal);

  // Burns the site nearest to `aim`, as well as the operator steers. It is no beat. On a measured
  // map, any point of the source stands for the focus.
  Burn BurnNear(Point aim, double radius_mm);

  // Those that the beats so far have met.
  [[nodiscard]] const Changes& changes() const { return changes_; }

 private:
  using Site = std::uint32_t;  // A vertex that has a time.

  [[nodiscard]] Point At(Site site) const { return map_->mesh.vertices_mm[site]; }
  [[nodiscard]] Site NearestSite(Point aim, std::span<const Site> taken = {}) const;
  std::vector<Site> RandomPoles();
  std::vector<Site> FirstPoles();
  Site FollowAdvice(Point proposal);
  std::vector<Site> LayFlat(Catheter catheter, Site middle);
  std::vector<Reading> ReadBeat(std::span<const Site> sites);
  void AddOwnErrors(Site site, Touch& reported);
  PacedSite PaceAt(Site site);
  Point ReportedTip(Site site);

  const ActivationMap* map_;
  Noise noise_;
  Random random_;
  Random lab_random_;
  Random pace_random_;
  std::optional<PaceMapper> pace_mapper_;  // Made at the first pace.
  std::vector<Site> sites_;
  std::vector<Point> normals_;
  double earliest_ms_ = std::numeric_limits<double>::infinity();
  std::vector<std::optional<double>> rival_lat_ms_;
  Point catheter_;
  std::size_t advised_beats_ = 0;
  Changes planned_;
  Changes changes_;
};

// The anatomy that the lab has when the search of this seed starts: the map's surface, as far as
// Noise::shell_mm lets it reach, with the lab's skin and swelling. Throws InvalidInput if that
// leaves no triangle.
Mesh KnownShell(const ActivationMap& map, const Noise& noise, std::uint64_t seed);

}  // namespace nexttouch::simulation
