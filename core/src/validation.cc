#include "core/src/validation.h"

#include <array>
#include <cmath>
#include <sstream>

#include "nexttouch/core/invalid_input.h"
#include "nexttouch/core/options.h"

namespace nexttouch {
namespace {

// `name` gives the field's name, which is only built for an error.
template <class Name>
void RequireWithin(double value, double least, double most, const char* unit, const Name& name) {
  if (value >= least && value <= most) return;
  std::ostringstream message;
  message.precision(10);
  message << name() << " is " << value << ", and must be "
          << (std::isfinite(value) ? "" : "finite and ") << "from " << least << " to " << most
          << unit;
  throw InvalidInput(message.str());
}

template <class Name>
void RequireWithin(std::optional<double> value, double least, double most, const char* unit,
                   const Name& name) {
  if (value) RequireWithin(*value, least, most, unit, name);
}

template <class Name>
void RequireNearOrigin(Point point, const Name& name) {
  for (const auto& axis : {std::pair{point.x, ".x"}, {point.y, ".y"}, {point.z, ".z"}}) {
    RequireWithin(axis.first, -kMaxCoordinateMm, kMaxCoordinateMm, " mm",
                  [&] { return name() + axis.second; });
  }
}

}  // namespace

std::string Element(const std::string& list, std::size_t index) {
  return list + "[" + std::to_string(index) + "]";
}

void Validate(const Options& options) {
  RequireWithin(options.speed_mm_per_ms, 0.01, 100, " mm/ms",
                [] { return "options.speed_mm_per_ms"; });
  RequireWithin(options.window_size, 3, 256, "", [] { return "options.window_size"; });
  RequireWithin(options.trim_count, 0, options.window_size - 2, " (window_size - 2)",
                [] { return "options.trim_count"; });
  ValidateRhythm(options.ecg_onset_lat_ms, options.cycle_length_ms, "options.");
}

void Validate(const PatientAxes& axes) {
  constexpr double kMostCosine = 0.1;  // About 6 degrees off a right angle.
  const std::array<std::pair<Point, std::string>, 3> named{{{axes.left, "axes.left"},
                                                            {axes.superior, "axes.superior"},
                                                            {axes.anterior, "axes.anterior"}}};
  for (const auto& axis : named) {
    RequireNearOrigin(axis.first, [&] { return axis.second; });
    if (Norm(axis.first) < 1e-9) throw InvalidInput(axis.second + " has no length");
  }
  for (std::size_t i = 0; i < named.size(); ++i) {
    const auto& [direction, name] = named[i];
    const auto& [next_direction, next_name] = named[(i + 1) % named.size()];
    if (std::abs(Dot(Direction(direction), Direction(next_direction))) > kMostCosine) {
      throw InvalidInput(
          std::string(name).append(" is not at a right angle to ").append(next_name));
    }
  }
}

void ValidateRhythm(std::optional<double> ecg_onset_lat_ms, std::optional<double> cycle_length_ms,
                    const std::string& prefix) {
  RequireWithin(ecg_onset_lat_ms, -kMaxLatMs, kMaxLatMs, " ms",
                [&] { return prefix + "ecg_onset_lat_ms"; });
  RequireWithin(cycle_length_ms, 100, kMaxLatMs, " ms", [&] { return prefix + "cycle_length_ms"; });
}

void ValidateZone(const Zone& zone, const std::string& field) {
  RequireNearOrigin(zone.centre, [&] { return field + ".centre"; });
  RequireWithin(zone.radius_mm, 0.1, 200, " mm", [&] { return field + ".radius_mm"; });
}

void ValidatePace(const Pace& pace, const std::string& field) {
  RequireNearOrigin(pace.position, [&] { return field + ".position"; });
  RequireWithin(pace.match, -1, 1, "", [&] { return field + ".match"; });
}

void ValidateLesion(const Lesion& lesion, const std::string& field) {
  RequireNearOrigin(lesion.centre, [&] { return field + ".centre"; });
  RequireWithin(lesion.radius_mm, 0.1, 20, " mm", [&] { return field + ".radius_mm"; });
}

void ValidateTouch(const Touch& touch, const std::string& field) {
  RequireNearOrigin(touch.position, [&] { return field + ".position"; });
  RequireWithin(touch.lat_ms, -kMaxLatMs, kMaxLatMs, " ms", [&] { return field + ".lat_ms"; });
  RequireWithin(touch.acquired_s, -1e11, 1e11, " s", [&] { return field + ".acquire_time"; });
  RequireWithin(touch.contact_force_g, 0, 1000, " g", [&] { return field + ".contact_force_g"; });
  RequireWithin(touch.morphology_match, -1, 1, "", [&] { return field + ".morphology_match"; });
  RequireWithin(touch.lat_sd_ms, 0, 1000, " ms", [&] { return field + ".lat_sd_ms"; });
}

void ValidateMesh(const Mesh& mesh) {
  if (mesh.vertices_mm.empty()) throw InvalidInput("anatomy.vertices_mm is empty");
  if (mesh.triangles.empty()) throw InvalidInput("anatomy.triangles is empty");
  for (std::size_t i = 0; i < mesh.vertices_mm.size(); ++i) {
    RequireNearOrigin(mesh.vertices_mm[i],
                      [&] { return "anatomy.vertices_mm: " + Element("vertex", i); });
  }
  const auto last = static_cast<double>(mesh.vertices_mm.size() - 1);
  for (std::size_t i = 0; i < 3 * mesh.triangles.size(); ++i) {
    RequireWithin(mesh.triangles[i / 3][i % 3], 0, last, " (the last vertex)",
                  [&] { return Element("anatomy.triangles", i); });
  }
  std::size_t named = 0;
  for (std::size_t i = 0; i < mesh.chambers.size(); ++i) {
    RequireWithin(mesh.chambers[i].triangle_count, 1, static_cast<double>(mesh.triangles.size()),
                  "", [&] { return Element("anatomy.chambers", i) + ".triangle_count"; });
    named += mesh.chambers[i].triangle_count;
  }
  if (named > 0 && named != mesh.triangles.size()) {
    throw InvalidInput("anatomy.chambers hold " + std::to_string(named) +
                       " triangles, and must hold all " + std::to_string(mesh.triangles.size()));
  }
}

}  // namespace nexttouch
