// The hearts that have a focus in the chamber itself.

#include <algorithm>
#include <cmath>
#include <utility>

#include "client/simulation/src/makers.h"
#include "client/simulation/src/tissue.h"
#include "nexttouch/core/invalid_input.h"

namespace nexttouch::simulation {
namespace {

struct Wave {
  Point focus;
  std::vector<double> times_ms;
};

Wave FromAnywhere(const Wall& wall, const Muscle& muscle, Random& random) {
  const Onset focus{wall.Anywhere(random), kFiresMs};
  return {wall.At(focus.vertex),
          ArrivalTimesMs(wall.mesh(), RandomTissue(wall.mesh(), muscle, random), {&focus, 1})};
}

// The line of block is where a disc that faces the focus cuts the wall.
Wave PastBlock(const Wall& wall, Random& random) {
  const Mesh& mesh = wall.mesh();
  const Onset onset{wall.Anywhere(random), kFiresMs};
  const Point focus = wall.At(onset.vertex);
  const Point middle = wall.At(wall.AwayFrom(focus, 6, 20, random, "a line of block"));
  const double half_length_mm = random.Uniform(15, 25);
  const auto on_line = [&](const Triangle& triangle) {
    return Straddles(mesh, triangle, middle, middle - focus) &&
           Distance(Centre(mesh, triangle), middle) < half_length_mm;
  };
  return {focus, ArrivalTimesAroundMs(mesh, RandomTissue(mesh, {}, random), {&onset, 1}, on_line)};
}

// Where the fast net meets the muscle.
struct Junction {
  Vertex vertex = 0;
  double delay_ms = 0;     // To cross it, either way.
  double net_time_ms = 0;  // When the net fires there.
};

// Passes the wave along strands from each junction to its nearest few, by Bellman and Ford.
void SpreadOverNet(const Wall& wall, double speed_mm_per_ms, std::vector<Junction>& net) {
  constexpr std::size_t kStrandsEach = 4;
  const auto travel_ms = [&](const Junction* a, const Junction* b) {
    return Distance(wall.At(a->vertex), wall.At(b->vertex)) / speed_mm_per_ms;
  };
  std::vector<Junction*> nearest;
  nearest.reserve(net.size());
  for (Junction& junction : net) nearest.push_back(&junction);
  std::vector<std::pair<Junction*, Junction*>> strands;
  for (Junction& from : net) {
    std::ranges::sort(nearest, {}, [&](const Junction* to) { return travel_ms(&from, to); });
    for (std::size_t i = 1; i <= kStrandsEach; ++i) {
      strands.insert(strands.end(), {{&from, nearest[i]}, {nearest[i], &from}});
    }
  }
  for (std::size_t round = 0; round < net.size(); ++round) {
    for (const auto& [from, to] : strands) {
      to->net_time_ms = std::min(to->net_time_ms, from->net_time_ms + travel_ms(from, to));
    }
  }
}

}  // namespace

ActivationMap PlainFocus(const Wall& wall, Random& random) {
  const Wave wave = FromAnywhere(wall, {}, random);
  return MapOf(wall.mesh(), wave.times_ms, {wave.focus});
}

// A line can cut off a vein with the focus in it, which leaves no rhythm to map.
ActivationMap FocusBesideBlock(const Wall& wall, Random& random) {
  constexpr int kTries = 20;
  for (int i = 0; i < kTries; ++i) {
    const Wave wave = PastBlock(wall, random);
    const auto reached =
        std::ranges::count_if(wave.times_ms, [](double ms) { return ms < kNever; });
    if (2 * reached > std::ssize(wall.piece()))
      return MapOf(wall.mesh(), wave.times_ms, {wave.focus});
  }
  throw InvalidInput("the chamber has no room for a wave to pass a line of block");
}

// Straight rays from the focus start the wall above it. The muscle that they cross has fibres of
// its own, as fibres turn with depth.
ActivationMap DeepFocus(const Wall& wall, Random& random) {
  constexpr double kRayReachMm = 25;  // Beyond this, the wall's curve would bend a ray.
  constexpr double kBreakthroughMs = 1;
  const Mesh& mesh = wall.mesh();
  const std::vector<Point> normals = OutwardNormals(mesh);
  const Vertex above = wall.Anywhere(random);
  const Point outward = NormalNear(mesh, normals, wall.At(above));
  const Point focus = wall.At(above) + random.Uniform(3, 9) * outward;
  const Point fibre = RandomTangent(outward, random);
  const double along_mm_per_ms = random.Uniform(0.6, 0.9);
  const double across_mm_per_ms = along_mm_per_ms / random.Uniform(1.7, 2.5);

  std::vector<Onset> onsets;
  for (const Vertex vertex : wall.piece()) {
    const Point ray = wall.At(vertex) - focus;
    const bool through_muscle = Norm(ray) < kRayReachMm && Dot(ray, normals[vertex]) < 0;
    if (!through_muscle && vertex != above) continue;
    onsets.push_back({vertex, kFiresMs + std::hypot(Dot(ray, fibre) / along_mm_per_ms,
                                                    Norm(Cross(ray, fibre)) / across_mm_per_ms)});
  }
  const std::vector<double> times_ms = ArrivalTimesMs(mesh, RandomTissue(mesh, {}, random), onsets);

  const double first_ms = std::ranges::min(times_ms);
  std::vector<Point> breakthrough;
  for (const Vertex vertex : wall.piece()) {
    if (times_ms[vertex] <= first_ms + kBreakthroughMs) breakthrough.push_back(wall.At(vertex));
  }
  return MapOf(mesh, times_ms, std::move(breakthrough));
}

// The wave crosses the muscle to the net, runs over it, and starts the muscle at each junction.
ActivationMap FocusUnderNet(const Wall& wall, Random& random) {
  constexpr std::size_t kJunctions = 40;
  const Mesh& mesh = wall.mesh();
  std::vector<Onset> onsets{{wall.Anywhere(random), kFiresMs}};
  const auto tissue = RandomTissue(mesh, {.speed_mm_per_ms = {0.45, 0.7}}, random);
  const std::vector<double> muscle_ms = ArrivalTimesMs(mesh, tissue, onsets);

  std::vector<Junction> net(kJunctions);
  for (Junction& junction : net) {
    junction.vertex = wall.Anywhere(random);
    junction.delay_ms = random.Uniform(3, 10);
    junction.net_time_ms = muscle_ms[junction.vertex] + junction.delay_ms;
  }
  SpreadOverNet(wall, random.Uniform(2, 3.5), net);
  for (const Junction& junction : net) {
    onsets.push_back({junction.vertex, junction.net_time_ms + junction.delay_ms});
  }
  return MapOf(mesh, ArrivalTimesMs(mesh, tissue, onsets), {wall.At(onsets.front().vertex)});
}

// Round a paced site, electrodes read about equally early over a long ellipse, and a little later
// at its middle.
ActivationMap RoughFocus(const Wall& wall, Random& random) {
  constexpr double kGrainMs = 2;
  constexpr double kGrainScaleMm = 2.5;
  constexpr std::size_t kGrainWaves = 24;
  constexpr int kFalseSpots = 4;
  constexpr double kSpotRadiusMm = 5;
  Wave wave = FromAnywhere(wall, {{0.45, 0.7}, {2.5, 4.5}}, random);

  const double rim_ms = kFiresMs + random.Uniform(5, 11);
  const double inner_slope = random.Uniform(0.2, 0.9);
  const SmoothField grain(kGrainScaleMm, random, kGrainWaves);
  for (const Vertex vertex : wall.piece()) {
    double& time_ms = wave.times_ms[vertex];
    time_ms = std::max(time_ms, rim_ms + inner_slope * (rim_ms - time_ms));
    time_ms += kGrainMs * grain(wall.At(vertex));
  }
  for (int i = 0; i < kFalseSpots; ++i) {
    const Point spot = wall.At(wall.AwayFrom(wave.focus, 15, kNever, random, "rough tissue"));
    const double early_ms = random.Uniform(20, 60);
    for (const Vertex vertex : wall.piece()) {
      const double nearness = 1 - Distance(wall.At(vertex), spot) / kSpotRadiusMm;
      if (nearness > 0) wave.times_ms[vertex] -= early_ms * nearness;
    }
  }
  return MapOf(wall.mesh(), wave.times_ms, {wave.focus});
}

// The mapping window opens while the wave is on its way, so the focus reads a whole cycle late.
ActivationMap WrappedFocus(const Wall& wall, Random& random) {
  constexpr double kLeastRestMs = 40;  // Between one beat's end and the next.
  Wave wave = FromAnywhere(wall, {}, random);
  double crossing_ms = 0;
  for (const Vertex vertex : wall.piece()) {
    crossing_ms = std::max(crossing_ms, wave.times_ms[vertex] - kFiresMs);
  }
  const double cycle_ms = std::max(random.Uniform(260, 400), crossing_ms + kLeastRestMs);
  const double opens_ms = kFiresMs + random.Uniform(0.15, 0.7) * crossing_ms;
  for (double& time_ms : wave.times_ms) time_ms = WithinCycle(time_ms, opens_ms, cycle_ms);

  ActivationMap map = MapOf(wall.mesh(), wave.times_ms, {wave.focus});
  map.cycle_length_ms = cycle_ms;
  return map;
}

}  // namespace nexttouch::simulation
