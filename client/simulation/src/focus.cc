#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numbers>
#include <numeric>
#include <utility>

#include "nexttouch/core/invalid_input.h"
#include "nexttouch/simulation/activation_map.h"
#include "nexttouch/simulation/eikonal.h"
#include "nexttouch/simulation/random.h"

namespace nexttouch::simulation {
namespace {

constexpr double kOnsetMs = -30;       // A focus fires a little before the reference.
constexpr double kSpeedSpread = 0.15;  // Standard deviation of the speed's logarithm.
constexpr double kSpeedScaleMm = 15;   // Speed changes over about this distance,
constexpr double kFibreScaleMm = 35;   // and fibres turn over about this one.

// A smooth random function of position with mean 0 and variance 1: a sum of plane waves.
class SmoothField {
 public:
  SmoothField(double scale_mm, Random& random) {
    for (Wave& wave : waves_) {
      wave = {random.NormalPoint() / scale_mm, random.Uniform(0, 2 * std::numbers::pi)};
    }
  }

  double operator()(Point point) const {
    double sum = 0;
    for (const Wave& wave : waves_) sum += std::cos(Dot(wave.radians_per_mm, point) + wave.phase);
    return sum * std::sqrt(2.0 / static_cast<double>(waves_.size()));
  }

 private:
  struct Wave {
    Point radians_per_mm;
    double phase = 0;
  };
  std::array<Wave, 8> waves_;
};

std::vector<Conduction> RandomTissue(const Mesh& mesh, Random& random) {
  const double mean_speed = random.Uniform(0.6, 1.0);
  const double root_ratio = std::sqrt(random.Uniform(1.5, 2.5));
  const SmoothField patches(kSpeedScaleMm, random);
  const std::array<SmoothField, 3> fibre{
      {{kFibreScaleMm, random}, {kFibreScaleMm, random}, {kFibreScaleMm, random}}};

  std::vector<Conduction> tissue;
  tissue.reserve(mesh.triangles.size());
  for (const auto& [a, b, c] : mesh.triangles) {
    const Point centre = (mesh.vertices_mm[a] + mesh.vertices_mm[b] + mesh.vertices_mm[c]) / 3;
    const double speed = mean_speed * std::exp(kSpeedSpread * patches(centre));
    tissue.push_back({.fibre = {fibre[0](centre), fibre[1](centre), fibre[2](centre)},
                      .along_mm_per_ms = speed * root_ratio,
                      .across_mm_per_ms = speed / root_ratio});
  }
  return tissue;
}

// Makes triangles that meet at a point share its vertex, so that a wave can cross a file's seams.
Mesh Welded(Mesh mesh) {
  std::map<std::array<double, 3>, std::uint32_t> vertex_at;
  for (Triangle& triangle : mesh.triangles) {
    for (std::uint32_t& corner : triangle) {
      const auto [x, y, z] = mesh.vertices_mm[corner];
      corner = vertex_at.try_emplace({x, y, z}, corner).first->second;
    }
  }
  return mesh;
}

// The vertices of the connected piece that has the most, by union-find.
std::vector<std::uint32_t> LargestPiece(const Mesh& mesh) {
  std::vector<std::uint32_t> parent(mesh.vertices_mm.size());
  std::iota(parent.begin(), parent.end(), 0);
  const auto root = [&](std::uint32_t vertex) {
    while (parent[vertex] != vertex) vertex = parent[vertex] = parent[parent[vertex]];
    return vertex;
  };
  for (const auto& [a, b, c] : mesh.triangles) {
    parent[root(b)] = root(a);
    parent[root(c)] = root(a);
  }
  std::vector<std::vector<std::uint32_t>> pieces(parent.size());
  for (std::uint32_t vertex = 0; vertex < parent.size(); ++vertex) {
    pieces[root(vertex)].push_back(vertex);
  }
  return *std::ranges::max_element(pieces, {}, std::ranges::size);
}

}  // namespace

ActivationMap SimulateFocus(const Mesh& chamber, std::uint64_t seed) {
  if (chamber.triangles.empty()) throw InvalidInput("a simulated focus needs triangles");
  Random random(seed);
  Mesh mesh = Welded(chamber);
  const std::vector<std::uint32_t> piece = LargestPiece(mesh);
  const Onset focus{piece[random.Index(piece.size())], kOnsetMs};

  std::vector<std::optional<double>> lat_ms;
  for (const double time : ArrivalTimesMs(mesh, RandomTissue(mesh, random), {&focus, 1})) {
    lat_ms.push_back(std::isfinite(time) ? std::optional(time) : std::nullopt);
  }
  return {std::move(mesh), std::move(lat_ms), {chamber.vertices_mm[focus.vertex]}};
}

}  // namespace nexttouch::simulation
