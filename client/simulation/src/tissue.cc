#include "client/simulation/src/tissue.h"

#include <cmath>
#include <numbers>
#include <utility>

namespace nexttouch::simulation {
namespace {

constexpr double kSpeedSpread = 0.15;  // Standard deviation of the speed's logarithm.
constexpr double kSpeedScaleMm = 15;   // Speed changes over about this distance,
constexpr double kFibreScaleMm = 35;   // and fibres turn over about this one.

}  // namespace

SmoothField::SmoothField(double scale_mm, Random& random, std::size_t wave_count)
    : waves_(wave_count) {
  for (Wave& wave : waves_) {
    wave = {random.NormalPoint() / scale_mm, random.Uniform(0, 2 * std::numbers::pi)};
  }
}

double SmoothField::operator()(Point point) const {
  double sum = 0;
  for (const Wave& wave : waves_) sum += std::cos(Dot(wave.radians_per_mm, point) + wave.phase);
  return sum * std::sqrt(2.0 / static_cast<double>(waves_.size()));
}

std::vector<Conduction> RandomTissue(const Mesh& mesh, const Muscle& muscle, Random& random) {
  const double mean_speed = Draw(muscle.speed_mm_per_ms, random);
  const double root_ratio = std::sqrt(Draw(muscle.anisotropy, random));
  const SmoothField patches(kSpeedScaleMm, random);
  const std::array<SmoothField, 3> fibre{
      {{kFibreScaleMm, random}, {kFibreScaleMm, random}, {kFibreScaleMm, random}}};

  std::vector<Conduction> tissue;
  tissue.reserve(mesh.triangles.size());
  for (const Triangle& triangle : mesh.triangles) {
    const Point centre = Centre(mesh, triangle);
    const double speed = mean_speed * std::exp(kSpeedSpread * patches(centre));
    tissue.push_back({.fibre = {fibre[0](centre), fibre[1](centre), fibre[2](centre)},
                      .along_mm_per_ms = speed * root_ratio,
                      .across_mm_per_ms = speed / root_ratio});
  }
  return tissue;
}

void Scar(Mesh& mesh, std::vector<Conduction>& tissue,
          const std::function<bool(const Triangle&)>& blocks) {
  std::size_t kept = 0;
  for (std::size_t t = 0; t < mesh.triangles.size(); ++t) {
    if (blocks(mesh.triangles[t])) continue;
    mesh.triangles[kept] = mesh.triangles[t];
    tissue[kept++] = tissue[t];
  }
  mesh.triangles.resize(kept);
  tissue.resize(kept);
}

std::vector<double> ArrivalTimesAroundMs(Mesh mesh, std::vector<Conduction> tissue,
                                         std::span<const Onset> onsets,
                                         const std::function<bool(const Triangle&)>& blocks) {
  Scar(mesh, tissue, blocks);
  return ArrivalTimesMs(mesh, tissue, onsets);
}

ActivationMap MapOf(Mesh mesh, std::span<const double> times_ms, std::vector<Point> source) {
  std::vector<std::optional<double>> lat_ms;
  lat_ms.reserve(times_ms.size());
  for (const double time : times_ms) {
    lat_ms.push_back(std::isfinite(time) ? std::optional(time) : std::nullopt);
  }
  return {std::move(mesh), std::move(lat_ms), std::move(source)};
}

double WithinCycle(double time_ms, double start_ms, double cycle_ms) {
  if (!std::isfinite(time_ms)) return time_ms;
  return time_ms - cycle_ms * std::floor((time_ms - start_ms) / cycle_ms);
}

}  // namespace nexttouch::simulation
