// The hearts whose wave goes round, and so has no source.

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>

#include "client/simulation/src/makers.h"
#include "client/simulation/src/tissue.h"
#include "nexttouch/core/invalid_input.h"
#include "nexttouch/core/touch.h"

namespace nexttouch::simulation {
namespace {

constexpr Range kCircuitCycleMs{180, 450};
constexpr double kChannelWidthMm = 10;
constexpr double kChannelHalfLengthMm = 12;
constexpr double kChannelSlowing = 3;
constexpr int kTurnsToSettle = 2;
constexpr int kCircuitTries = 50;
constexpr double kLeastPointGapMm =
    7;  // Which leaves the points of a painted map about 8 mm apart.
constexpr double kPointNoiseMs = 4;
constexpr double kBrushMm = 4;  // Standard deviation of the bell that spreads a point's time.

struct Ball {
  Point centre;
  double radius_mm = 0;
};

bool Holds(const Ball& ball, Point point) { return Distance(ball.centre, point) < ball.radius_mm; }

// Two scars, and the channel between them.
struct Scars {
  Ball large;
  Ball small;
  Ball between;   // It reaches from the centre of one to that of the other.
  Point forward;  // The way through the channel.
};

Scars RandomScars(const Wall& wall, Random& random) {
  const Ball large{wall.At(wall.Anywhere(random)), random.Uniform(12, 20)};
  const double small_mm = random.Uniform(7, 11);
  const double apart_mm = large.radius_mm + kChannelWidthMm + small_mm;
  const Ball small{wall.At(wall.AwayFrom(large.centre, apart_mm - 2, apart_mm + 2, random,
                                         "a circuit round two scars")),
                   small_mm};
  const Ball between{(large.centre + small.centre) / 2, Distance(large.centre, small.centre) / 2};
  const Point mouth = large.centre + (large.radius_mm + kChannelWidthMm / 2) *
                                         Direction(small.centre - large.centre);
  const Vertex nearest = std::ranges::min(
      wall.piece(), {}, [&](Vertex vertex) { return SquaredDistance(wall.At(vertex), mouth); });
  const Point outward = NormalNear(wall.mesh(), OutwardNormals(wall.mesh()), wall.At(nearest));
  return {large, small, between, Direction(Cross(outward, small.centre - large.centre))};
}

// An edge that leads forward over a cut.
struct Crossing {
  Vertex from = 0;
  Vertex to = 0;
  double time_ms = 0;
};

// The solver gives first arrivals only, so the channel is cut across and solved a turn at a time.
class Circuit {
 public:
  Circuit(const Wall& wall, Random& random)
      : mesh_(&wall.mesh()),
        scars_(RandomScars(wall, random)),
        tissue_(RandomTissue(*mesh_, {.speed_mm_per_ms = {0.5, 0.8}}, random)) {
    for (std::size_t t = 0; t < tissue_.size(); ++t) {
      const Triangle& triangle = mesh_->triangles[t];
      const Point centre = Centre(*mesh_, triangle);
      if (Holds(scars_.between, centre) && std::abs(AheadMm(centre)) < kChannelHalfLengthMm) {
        tissue_[t].along_mm_per_ms /= kChannelSlowing;
        tissue_[t].across_mm_per_ms /= kChannelSlowing;
      }
      if (IsCut(triangle) && !IsDead(triangle)) AddCrossings(triangle, tissue_[t]);
    }
    for (const Crossing& crossing : crossings_) front_.push_back({crossing.to, 0});
  }

  // Sends the wave from the cut's front round to its back, and returns how long that took. What
  // crosses the cut starts the next turn.
  double Turn() {
    times_ms_ = ArrivalTimesAroundMs(*mesh_, tissue_, front_, [&](const Triangle& triangle) {
      return IsDead(triangle) || IsCut(triangle);
    });
    double cycle_ms = kNever;
    for (std::size_t i = 0; i < front_.size(); ++i) {
      front_[i].time_ms = times_ms_[crossings_[i].from] + crossings_[i].time_ms;
      cycle_ms = std::min(cycle_ms, front_[i].time_ms);
    }
    for (Onset& onset : front_) onset.time_ms -= cycle_ms;
    return cycle_ms;
  }

  [[nodiscard]] const std::vector<double>& times_ms() const { return times_ms_; }

 private:
  [[nodiscard]] double AheadMm(Point point) const {
    return Dot(point - scars_.between.centre, scars_.forward);
  }

  [[nodiscard]] bool IsDead(const Triangle& triangle) const {
    const Point centre = Centre(*mesh_, triangle);
    return Holds(scars_.large, centre) || Holds(scars_.small, centre);
  }

  [[nodiscard]] bool IsCut(const Triangle& triangle) const {
    return Holds(scars_.between, Centre(*mesh_, triangle)) &&
           Straddles(*mesh_, triangle, scars_.between.centre, scars_.forward);
  }

  void AddCrossings(const Triangle& triangle, const Conduction& conduction) {
    const double speed = std::sqrt(conduction.along_mm_per_ms * conduction.across_mm_per_ms);
    for (const Vertex from : triangle) {
      for (const Vertex to : triangle) {
        const Point start = mesh_->vertices_mm[from];
        const Point end = mesh_->vertices_mm[to];
        if (AheadMm(start) > 0 || AheadMm(end) <= 0) continue;
        crossings_.push_back({from, to, Distance(start, end) / speed});
      }
    }
  }

  const Mesh* mesh_;
  Scars scars_;
  std::vector<Conduction> tissue_;
  std::vector<Crossing> crossings_;
  std::vector<Onset> front_;  // One for each crossing.
  std::vector<double> times_ms_;
};

// Gives nothing if a valve or a fold of the wall breaks the circuit, or cuts it short.
std::optional<ActivationMap> TryCircuit(const Wall& wall, Random& random) {
  Circuit circuit(wall, random);
  double cycle_ms = 0;
  for (int turn = 0; turn < kTurnsToSettle; ++turn) {
    cycle_ms = circuit.Turn();
    if (cycle_ms < kCircuitCycleMs.least || cycle_ms > kCircuitCycleMs.most) return std::nullopt;
  }
  std::vector<double> times_ms = circuit.times_ms();
  const double phase_ms = random.Uniform(0, cycle_ms);
  for (double& time_ms : times_ms) time_ms = WithinCycle(time_ms + phase_ms, 0, cycle_ms);
  ActivationMap map = MapOf(wall.mesh(), times_ms, {});
  map.cycle_length_ms = cycle_ms;
  return map;
}

// The points that an operator takes of a map, all over the living wall.
std::vector<Touch> TakePoints(const ActivationMap& map, Random& random) {
  std::vector<Touch> left;
  for (Vertex vertex = 0; vertex < map.lat_ms.size(); ++vertex) {
    if (const auto& lat_ms = map.lat_ms[vertex])
      left.push_back({map.mesh.vertices_mm[vertex], *lat_ms});
  }
  std::vector<Touch> points;
  while (!left.empty()) {
    Touch& point = points.emplace_back(left[random.Index(left.size())]);
    point.lat_ms += kPointNoiseMs * random.Normal();
    std::erase_if(left, [&](const Touch& other) {
      return Distance(other.position, point.position) < kLeastPointGapMm;
    });
  }
  return points;
}

// A plain weighted mean, which does not know that the end of the cycle meets its start.
double PaintedMs(const std::vector<Touch>& points, Point place) {
  double sum_ms = 0;
  double weights = 0;
  for (const Touch& point : points) {
    const double weight =
        std::exp(-SquaredDistance(point.position, place) / (2 * kBrushMm * kBrushMm));
    sum_ms += weight * point.lat_ms;
    weights += weight;
  }
  return sum_ms / weights;
}

}  // namespace

ActivationMap ScarCircuit(const Wall& wall, Random& random) {
  for (int i = 0; i < kCircuitTries; ++i) {
    if (std::optional<ActivationMap> map = TryCircuit(wall, random)) return *std::move(map);
  }
  throw InvalidInput("the chamber has no room for a circuit round two scars");
}

ActivationMap PaintedCircuit(const Wall& wall, Random& random) {
  ActivationMap map = ScarCircuit(wall, random);
  const std::vector<Touch> points = TakePoints(map, random);
  for (Vertex vertex = 0; vertex < map.lat_ms.size(); ++vertex) {
    if (map.lat_ms[vertex]) map.lat_ms[vertex] = PaintedMs(points, wall.At(vertex));
  }
  return map;
}

// Like the hand of a clock, as seen along a random axis.
ActivationMap TurningWave(const Wall& wall, Random& random) {
  const Point centre = wall.Centre();
  const Point noon = Direction(random.NormalPoint());
  const Point three = RandomTangent(noon, random);
  const double cycle_ms = random.Uniform(200, 280);

  std::vector<double> times_ms(wall.mesh().vertices_mm.size(), kNever);
  for (const Vertex vertex : wall.piece()) {
    const Point hand = wall.At(vertex) - centre;
    const double turns = std::atan2(Dot(hand, three), Dot(hand, noon)) / (2 * std::numbers::pi);
    times_ms[vertex] = turns * cycle_ms;
  }
  ActivationMap map = MapOf(wall.mesh(), times_ms, {});
  map.cycle_length_ms = cycle_ms;
  return map;
}

}  // namespace nexttouch::simulation
