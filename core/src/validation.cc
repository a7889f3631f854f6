#include "core/src/validation.h"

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
}

void ValidateTouch(const Touch& touch, const std::string& field) {
  RequireNearOrigin(touch.position, [&] { return field + ".position"; });
  RequireWithin(touch.lat_ms, -kMaxLatMs, kMaxLatMs, " ms", [&] { return field + ".lat_ms"; });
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
}

}  // namespace nexttouch
