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
  Myocardium heart;
  std::vector<double> times_ms;  // For each vertex of the heart.
};

Wave Spread(Myocardium heart) {
  std::vector<double> times_ms =
      EikonalSolver(heart.wall, heart.tissue, heart.pathways).ArrivalTimesMs(heart.onsets);
  return {std::move(heart), std::move(times_ms)};
}

ActivationMap FocalMap(const Wall& wall, Wave wave) {
  wave.times_ms.resize(wall.mesh().vertices_mm.size());
  ActivationMap map = MapOf(wall.mesh(), wave.times_ms, {wave.heart.focus});
  map.myocardium = std::move(wave.heart);
  return map;
}

Myocardium FiringAnywhere(const Wall& wall, const Muscle& muscle, Random& random) {
  const Vertex focus = wall.Anywhere(random);
  return {
      wall.mesh(), RandomTissue(wall.mesh(), muscle, random), wall.At(focus), {{focus, kFiresMs}}};
}

// The line of block is where a disc that faces the focus cuts the wall.
Myocardium FiringBesideBlock(const Wall& wall, Random& random) {
  const Mesh& mesh = wall.mesh();
  const Onset onset{wall.Anywhere(random), kFiresMs};
  const Point focus = wall.At(onset.vertex);
  const Point middle = wall.At(wall.AwayFrom(focus, 6, 20, random, "a line of block"));
  const double half_length_mm = random.Uniform(15, 25);
  Myocardium heart{mesh, RandomTissue(mesh, {}, random), focus, {onset}};
  Scar(heart.wall, heart.tissue, [&](const Triangle& triangle) {
    return Straddles(mesh, triangle, middle, middle - focus) &&
           Distance(Centre(mesh, triangle), middle) < half_length_mm;
  });
  return heart;
}

// Each node of the net is a vertex in no triangle. A slow junction joins it to the muscle, and fast
// strands to its nearest few.
void AddPurkinjeNet(const Wall& wall, Random& random, Myocardium& heart) {
  constexpr std::size_t kJunctions = 40;
  constexpr std::size_t kStrandsEach = 4;
  std::vector<Point>& at = heart.wall.vertices_mm;
  std::vector<Vertex> nodes(kJunctions);
  for (Vertex& node : nodes) {
    const Vertex muscle = wall.Anywhere(random);
    node = at.size();
    at.push_back(wall.At(muscle));
    heart.pathways.push_back({muscle, node, random.Uniform(3, 10)});
  }
  const double speed_mm_per_ms = random.Uniform(2, 3.5);
  std::vector<Vertex> nearest = nodes;
  for (const Vertex from : nodes) {
    const auto travel_ms = [&](Vertex to) { return Distance(at[from], at[to]) / speed_mm_per_ms; };
    std::ranges::sort(nearest, {}, travel_ms);
    for (std::size_t i = 1; i <= kStrandsEach; ++i) {
      heart.pathways.push_back({from, nearest[i], travel_ms(nearest[i])});
    }
  }
}

}  // namespace

ActivationMap PlainFocus(const Wall& wall, Random& random) {
  return FocalMap(wall, Spread(FiringAnywhere(wall, {}, random)));
}

// A line can cut off a vein with the focus in it, which leaves no rhythm to map.
ActivationMap FocusBesideBlock(const Wall& wall, Random& random) {
  constexpr int kTries = 20;
  for (int i = 0; i < kTries; ++i) {
    Wave wave = Spread(FiringBesideBlock(wall, random));
    const auto reached =
        std::ranges::count_if(wave.times_ms, [](double ms) { return ms < kNever; });
    if (2 * reached > std::ssize(wall.piece())) return FocalMap(wall, std::move(wave));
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
  Wave wave = Spread({mesh, RandomTissue(mesh, {}, random), focus, std::move(onsets)});

  const double last_ms = std::ranges::min(wave.times_ms) + kBreakthroughMs;
  std::vector<Point> breakthrough;
  for (const Vertex vertex : wall.piece()) {
    if (wave.times_ms[vertex] <= last_ms) breakthrough.push_back(wall.At(vertex));
  }
  ActivationMap map = FocalMap(wall, std::move(wave));
  map.source = std::move(breakthrough);
  return map;
}

// The wave crosses the muscle to the net, runs over it, and starts the muscle at each junction.
ActivationMap FocusUnderNet(const Wall& wall, Random& random) {
  Myocardium heart = FiringAnywhere(wall, {.speed_mm_per_ms = {0.45, 0.7}}, random);
  AddPurkinjeNet(wall, random, heart);
  return FocalMap(wall, Spread(std::move(heart)));
}

// Round a paced site, electrodes read about equally early over a long ellipse, and a little later
// at its middle.
ActivationMap RoughFocus(const Wall& wall, Random& random) {
  constexpr double kGrainMs = 2;
  constexpr double kGrainScaleMm = 2.5;
  constexpr std::size_t kGrainWaves = 24;
  constexpr int kFalseSpots = 4;
  constexpr double kSpotRadiusMm = 5;
  Wave wave = Spread(FiringAnywhere(wall, {{0.45, 0.7}, {2.5, 4.5}}, random));

  const double rim_ms = kFiresMs + random.Uniform(5, 11);
  const double inner_slope = random.Uniform(0.2, 0.9);
  const SmoothField grain(kGrainScaleMm, random, kGrainWaves);
  for (const Vertex vertex : wall.piece()) {
    double& time_ms = wave.times_ms[vertex];
    time_ms = std::max(time_ms, rim_ms + inner_slope * (rim_ms - time_ms));
    time_ms += kGrainMs * grain(wall.At(vertex));
  }
  for (int i = 0; i < kFalseSpots; ++i) {
    const Point spot = wall.At(wall.AwayFrom(wave.heart.focus, 15, kNever, random, "rough tissue"));
    const double early_ms = random.Uniform(20, 60);
    for (const Vertex vertex : wall.piece()) {
      const double nearness = 1 - Distance(wall.At(vertex), spot) / kSpotRadiusMm;
      if (nearness > 0) wave.times_ms[vertex] -= early_ms * nearness;
    }
  }
  return FocalMap(wall, std::move(wave));
}

// The mapping window opens while the wave is on its way, so the focus reads a whole cycle late.
ActivationMap WrappedFocus(const Wall& wall, Random& random) {
  constexpr double kLeastRestMs = 40;  // Between one beat's end and the next.
  Wave wave = Spread(FiringAnywhere(wall, {}, random));
  double crossing_ms = 0;
  for (const Vertex vertex : wall.piece()) {
    crossing_ms = std::max(crossing_ms, wave.times_ms[vertex] - kFiresMs);
  }
  const double cycle_ms = std::max(random.Uniform(260, 400), crossing_ms + kLeastRestMs);
  const double opens_ms = kFiresMs + random.Uniform(0.15, 0.7) * crossing_ms;
  for (double& time_ms : wave.times_ms) time_ms = WithinCycle(time_ms, opens_ms, cycle_ms);

  ActivationMap map = FocalMap(wall, std::move(wave));
  map.cycle_length_ms = cycle_ms;
  return map;
}

}  // namespace nexttouch::simulation
