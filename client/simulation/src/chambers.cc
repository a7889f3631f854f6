#include "nexttouch/simulation/chambers.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <span>

#include "client/simulation/src/sphere.h"

// A chamber is a unit sphere with holes cut in it, bent into shape. Angles are in radians.

namespace nexttouch::simulation {
namespace {

constexpr int kSubdivisions = 6;
constexpr double kLongestEdge = 0.04;  // On the unit sphere, after that many subdivisions.

struct Cap {
  Point axis;
  double half_angle;
};

double AngleFrom(const Cap& cap, Point direction) {
  return std::acos(std::clamp(Dot(Direction(cap.axis), direction), -1.0, 1.0));
}

// 1 on the cap's axis, fading smoothly beyond its rim.
double Bump(const Cap& cap, Point direction) {
  return std::exp(-std::pow(AngleFrom(cap, direction) / cap.half_angle, 2));
}

// Vertices near the rim move on to it first, so that the opening has a smooth edge.
void CutOpening(Mesh& sphere, const Cap& opening) {
  const Point axis = Direction(opening.axis);
  for (Point& vertex : sphere.vertices_mm) {
    if (std::abs(AngleFrom(opening, vertex) - opening.half_angle) > kLongestEdge / 2) continue;
    const Point outward = Direction(vertex - Dot(vertex, axis) * axis);
    vertex = std::cos(opening.half_angle) * axis + std::sin(opening.half_angle) * outward;
  }
  std::erase_if(sphere.triangles, [&](const Triangle& triangle) {
    return std::ranges::all_of(triangle, [&](std::uint32_t corner) {
      return AngleFrom(opening, sphere.vertices_mm[corner]) < opening.half_angle + 1e-9;
    });
  });
}

Mesh MakeChamber(std::span<const Cap> openings, const std::function<Point(Point)>& shape_mm) {
  Mesh sphere = UnitSphere(kSubdivisions);
  for (const Cap& opening : openings) CutOpening(sphere, opening);

  Mesh chamber{{}, sphere.triangles};
  std::vector<std::optional<std::uint32_t>> kept_as(sphere.vertices_mm.size());
  for (Triangle& triangle : chamber.triangles) {
    for (std::uint32_t& corner : triangle) {
      std::optional<std::uint32_t>& index = kept_as[corner];
      if (!index) {
        index = chamber.vertices_mm.size();
        chamber.vertices_mm.push_back(shape_mm(sphere.vertices_mm[corner]));
      }
      corner = *index;
    }
  }
  return chamber;
}

}  // namespace

Mesh Ventricle() {
  static constexpr Cap kMitralValve{{0.35, 0, 1}, 0.48};
  static constexpr Cap kAorticValve{{-0.85, 0.15, 1}, 0.3};
  static constexpr Cap kOutflowTract{kAorticValve.axis, 0.45};
  static constexpr Cap kSeptum{{-1, 0, -0.1}, 0.7};
  static constexpr std::array kPapillaryMuscles{Cap{{0.7, 0.7, -0.25}, 0.25},
                                                Cap{{0.6, -0.8, -0.25}, 0.25}};
  return MakeChamber(std::array{kMitralValve, kAorticValve}, [](Point direction) {
    double radius = 1 + 0.25 * Bump(kOutflowTract, direction) - 0.12 * Bump(kSeptum, direction);
    for (const Cap& muscle : kPapillaryMuscles) radius -= 0.14 * Bump(muscle, direction);
    const double taper = 1 + 0.15 * direction.z;  // The apex is at -z.
    const double half_length_mm = 40 - 10 * direction.z;
    return radius *
           Point{27 * taper * direction.x, 26 * taper * direction.y, half_length_mm * direction.z};
  });
}

Mesh Atrium() {
  static constexpr Cap kMitralValve{{0.1, 0.35, -1}, 0.58};
  static constexpr Cap kAppendage{{0.75, 0.8, 0.15}, 0.3};
  static constexpr std::array kVeins{Cap{{0.8, -0.15, 0.75}, 0.17}, Cap{{0.9, -0.7, 0}, 0.16},
                                     Cap{{-0.85, -0.05, 0.7}, 0.18}, Cap{{-0.9, -0.65, 0}, 0.16}};
  std::vector<Cap> openings(kVeins.begin(), kVeins.end());
  openings.push_back(kMitralValve);
  return MakeChamber(openings, [](Point direction) {
    double radius = 1 + 0.55 * Bump(kAppendage, direction);
    for (const Cap& vein : kVeins) radius += 0.7 * Bump({vein.axis, 0.23}, direction);
    return radius * Point{31 * direction.x, 23 * direction.y, 26 * direction.z};
  });
}

PatientAxes VentricleAxes() {
  // The chamber's own axes, each as its parts towards the left, the head and the chest.
  const Point z = Direction({-0.7, 0.5, -0.5});         // From the apex to the base.
  const Point y = Direction(Cross(z, {0.6, 0, -0.8}));  // The free wall faces left and back.
  const Point x = Cross(y, z);
  return {.left = {x.x, y.x, z.x}, .superior = {x.y, y.y, z.y}, .anterior = {x.z, y.z, z.z}};
}

PatientAxes AtriumAxes() {
  return {.left = {1, 0, 0}, .superior = {0, 0, 1}, .anterior = {0, 1, 0}};
}

}  // namespace nexttouch::simulation
