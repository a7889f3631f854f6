#pragma once

// Random tissue, and the map that a wave through it leaves.

#include <array>
#include <cstdint>
#include <functional>
#include <limits>
#include <span>
#include <vector>

#include "client/simulation/src/wall.h"
#include "nexttouch/simulation/activation_map.h"
#include "nexttouch/simulation/eikonal.h"
#include "nexttouch/simulation/random.h"

namespace nexttouch::simulation {

inline constexpr double kNever = std::numeric_limits<double>::infinity();
inline constexpr double kFiresMs = -30;  // A focus fires a little before the reference.

// Each user of a seed draws from a stream of its own, so that none disturbs another.
enum Stream : std::uint8_t {
  kHeartStream,
  kOperatorStream,
  kEcgStream,
  kLabStream,
  kRivalStream,
  kShellStream,
  kChangeStream,
  kPaceStream,
  kEctopyStream
};

// A smooth random function of position with mean 0 and variance 1: a sum of plane waves.
class SmoothField {
 public:
  SmoothField(double scale_mm, Random& random, std::size_t wave_count = 8);

  double operator()(Point point) const;

 private:
  struct Wave {
    Point radians_per_mm;
    double phase = 0;
  };
  std::vector<Wave> waves_;
};

struct Range {
  double least = 0;
  double most = 0;
};

inline double Draw(Range range, Random& random) { return random.Uniform(range.least, range.most); }

struct Muscle {
  Range speed_mm_per_ms{0.6, 1.0};  // The geometric mean of the speeds along and across the fibres.
  Range anisotropy{1.5, 2.5};       // Their ratio.
};

// An entry for each triangle: curving fibres, and a speed that varies from place to place.
std::vector<Conduction> RandomTissue(const Mesh& mesh, const Muscle& muscle, Random& random);

// Takes out the triangles that `blocks`, so that no wave crosses them.
void Scar(Mesh& mesh, std::vector<Conduction>& tissue,
          const std::function<bool(const Triangle&)>& blocks);

// As ArrivalTimesMs, where no wave crosses a triangle that `blocks`.
std::vector<double> ArrivalTimesAroundMs(Mesh mesh, std::vector<Conduction> tissue,
                                         std::span<const Onset> onsets,
                                         const std::function<bool(const Triangle&)>& blocks);

// A vertex that the wave never reaches has no time.
ActivationMap MapOf(Mesh mesh, std::span<const double> times_ms, std::vector<Point> source);

// The time within the cycle that starts at `start_ms`. kNever stays as it is.
double WithinCycle(double time_ms, double start_ms, double cycle_ms);

}  // namespace nexttouch::simulation
