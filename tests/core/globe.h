#pragma once

// A spherical chamber, on which distances and so true times are known in closed form.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <functional>
#include <numbers>
#include <string>
#include <vector>

#include "nexttouch/core/mesh.h"
#include "nexttouch/core/procedure.h"
#include "nexttouch/simulation/random.h"

namespace nexttouch::globe {

inline constexpr double kRadiusMm = 30;

using simulation::Random;

// NEXTTOUCH_TEST_SEED reseeds every test that draws from this. They must pass on any value, so each
// asserts on many runs, with a margin.
inline Random Seeded(std::uint64_t stream) {
  const char* const seed = std::getenv("NEXTTOUCH_TEST_SEED");
  return Random(seed ? std::stoull(seed) : 0, stream);
}

// In how many of the trials `holds()` is true.
template <class Holds>
int Count(int trials, const Holds& holds) {
  int count = 0;
  for (int trial = 0; trial < trials; ++trial) count += holds() ? 1 : 0;
  return count;
}

using Field = std::function<double(Point)>;  // The LAT in ms at a point of the wall.

inline Point OnWall(Point p) { return kRadiusMm * Direction(p); }
inline Point Anywhere(Random& random) { return OnWall(random.NormalPoint()); }

inline double ArcMm(Point a, Point b) {
  return kRadiusMm * std::acos(std::clamp(Dot(Direction(a), Direction(b)), -1.0, 1.0));
}

inline Field Focus(Point source, double speed_mm_per_ms = 0.8) {
  return [=](Point p) { return ArcMm(source, p) / speed_mm_per_ms - 40; };
}

// Has 2 rings^2 vertices. The poles are duplicate vertices with degenerate triangles between.
inline Mesh Surface(std::uint32_t rings = 40) {
  Mesh mesh;
  const std::uint32_t around = 2 * rings;
  for (std::uint32_t i = 0; i < rings; ++i) {
    const double down = std::numbers::pi * i / (rings - 1);
    for (std::uint32_t j = 0; j < around; ++j) {
      const double turn = std::numbers::pi * j / rings;
      mesh.vertices_mm.push_back(OnWall(
          {std::sin(down) * std::cos(turn), std::sin(down) * std::sin(turn), std::cos(down)}));
      if (i == 0) continue;
      const std::uint32_t here = i * around + j;
      const std::uint32_t next = i * around + (j + 1) % around;
      mesh.triangles.push_back({here - around, here, next});
      mesh.triangles.push_back({here - around, next, next - around});
    }
  }
  return mesh;
}

inline std::vector<Touch> Scattered(const Field& field, int count, Random& random,
                                    double noise_ms = 0) {
  std::vector<Touch> touches;
  for (int i = 0; i < count; ++i) {
    const Point site = Anywhere(random);
    touches.push_back({site, field(site) + noise_ms * random.Normal()});
  }
  return touches;
}

// One beat of 4 by 4 electrodes, 4 mm apart, laid on the wall round `aim`.
inline std::vector<Touch> Grid(const Field& field, Point aim, Random& random, double noise_ms = 1) {
  const Point middle = OnWall(aim);
  const Point u = Direction(Cross(middle, random.NormalPoint()));
  const Point v = Direction(Cross(middle, u));
  std::vector<Touch> touches;
  for (const double across_mm : {-6, -2, 2, 6}) {
    for (const double along_mm : {-6, -2, 2, 6}) {
      const Point site = OnWall(middle + across_mm * u + along_mm * v);
      touches.push_back({site, field(site) + noise_ms * random.Normal()});
    }
  }
  return touches;
}

// Starts with ten scattered touches, then follows the advice until it says "located" or `most`
// touches are used. Returns every proposal.
inline std::vector<Proposal> Follow(Procedure& procedure, const Field& field, Random& random,
                                    int most = 40, double noise_ms = 1) {
  std::vector<Proposal> proposals{
      procedure.Advise({.touches = Scattered(field, 10, random, noise_ms)})};
  for (int i = 0; i < most && proposals.back().status != SearchStatus::kLocated; ++i) {
    const Point site = OnWall(proposals.back().next_touch.value_or(Point{}) + random.NormalPoint());
    proposals.push_back(
        procedure.Advise({.touches = {{site, field(site) + noise_ms * random.Normal()}}}));
  }
  return proposals;
}

// Infinite if there is no point, so that any bound on it fails.
inline double MissMm(const std::optional<Point>& point, Point truth) {
  return point ? Distance(*point, truth) : INFINITY;
}

inline bool Locates(const Proposal& proposal, Point source, double within_mm = 6) {
  return proposal.status == SearchStatus::kLocated &&
         MissMm(proposal.source_estimate, source) < within_mm;
}

}  // namespace nexttouch::globe
