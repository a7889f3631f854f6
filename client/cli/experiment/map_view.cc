#include "client/cli/experiment/map_view.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

namespace nexttouch::cli {
namespace {

using simulation::ActivationMap;

// Red, green and blue as x, y and z.
constexpr std::array<Point, 7> kRainbow{{{225, 30, 30},
                                         {255, 150, 20},
                                         {250, 235, 50},
                                         {60, 200, 80},
                                         {50, 205, 225},
                                         {60, 100, 235},
                                         {165, 60, 205}}};
constexpr Point kGrey{190, 190, 190};

constexpr double kWallClearanceMm = 2;  // A point is not hidden by the wall that it lies on.
constexpr std::size_t kMostTriangles = 40'000;
constexpr double kCoarseCellPixels = 5;

double RadiusMm(const ActivationMap& map, Point middle) {
  double radius_mm = 1;
  for (const Point& vertex : map.mesh.vertices_mm) {
    radius_mm = std::max(radius_mm, Distance(vertex, middle));
  }
  return radius_mm;
}

// Keeps a large mesh's file small, by merging the vertices within each cell of a grid.
std::vector<Triangle> Coarsened(const Mesh& mesh, double cell_mm) {
  std::map<std::array<double, 3>, std::uint32_t> vertex_in;
  std::vector<Triangle> kept;
  for (Triangle triangle : mesh.triangles) {
    for (std::uint32_t& corner : triangle) {
      const auto [x, y, z] = mesh.vertices_mm[corner] / cell_mm;
      corner = vertex_in.try_emplace({std::floor(x), std::floor(y), std::floor(z)}, corner)
                   .first->second;
    }
    const auto [a, b, c] = triangle;
    if (a != b && b != c && c != a) kept.push_back(triangle);
  }
  return kept;
}

std::optional<double> MeanLat(const ActivationMap& map, const Triangle& triangle) {
  double sum_ms = 0;
  for (const std::uint32_t corner : triangle) {
    const std::optional<double>& lat_ms = map.lat_ms[corner];
    if (!lat_ms) return std::nullopt;
    sum_ms += *lat_ms;
  }
  return sum_ms / 3;
}

}  // namespace

LatScale::LatScale(const ActivationMap& map) {
  for (const auto& lat : map.lat_ms)
    earliest_ms_ = std::min(earliest_ms_, lat.value_or(earliest_ms_));
  for (const auto& lat : map.lat_ms) {
    span_ms_ = std::max(span_ms_, lat.value_or(earliest_ms_) - earliest_ms_);
  }
}

std::string LatScale::Colour(std::optional<double> lat_ms, double light) const {
  Point colour = kGrey;
  if (lat_ms) {
    const double place = std::max(0.0, *lat_ms - earliest_ms_) / span_ms_ * (kRainbow.size() - 1);
    const std::size_t below = std::min(static_cast<std::size_t>(place), kRainbow.size() - 2);
    const double blend = place - static_cast<double>(below);
    colour = (1 - blend) * kRainbow[below] + blend * kRainbow[below + 1];
  }
  colour = light * colour;
  return fmt::format("#{:02x}{:02x}{:02x}", std::lround(colour.x), std::lround(colour.y),
                     std::lround(colour.z));
}

void LatScale::Draw(Svg& svg, Pixel corner, double height) const {
  constexpr int kBands = 60;
  constexpr double kWidth = 16;
  svg.Text({corner.x - 6, corner.y - 14}, "LAT (ms)");
  for (int band = 0; band < kBands; ++band) {
    svg.Rectangle({corner.x, corner.y + height * band / kBands}, kWidth, height / kBands + 1,
                  "fill='" + Colour(earliest_ms_ + span_ms_ * (band + 0.5) / kBands) + "'");
  }
  const double step_ms = TickStep(span_ms_, 8);
  for (auto tick = std::lround(std::ceil(earliest_ms_ / step_ms));; ++tick) {
    const double lat_ms = static_cast<double>(tick) * step_ms;
    if (lat_ms > earliest_ms_ + span_ms_) break;
    const double y = corner.y + height * (lat_ms - earliest_ms_) / span_ms_;
    svg.Text({corner.x + kWidth + 6, y + 4}, fmt::format("{:g}", lat_ms));
  }
}

Point Middle(const ActivationMap& map) {
  const auto along = [&](double Point::* axis) {
    const auto [least, most] = std::ranges::minmax(map.mesh.vertices_mm, {}, axis);
    return (least.*axis + most.*axis) / 2;
  };
  return {along(&Point::x), along(&Point::y), along(&Point::z)};
}

MapView::MapView(const ActivationMap& map, Point towards_eye, Pixel centre, double radius)
    : map_(&map),
      middle_(Middle(map)),
      towards_eye_(Direction(towards_eye)),
      right_(Direction(Cross({0, 0, 1}, towards_eye_))),
      up_(Cross(towards_eye_, right_)),
      centre_(centre),
      pixels_per_mm_(radius / RadiusMm(map, middle_)) {}

Pixel MapView::Project(Point point) const {
  const Point offset = pixels_per_mm_ * (point - middle_);
  return {centre_.x + Dot(offset, right_), centre_.y - Dot(offset, up_)};
}

bool MapView::Hides(Point point) const {
  const std::vector<Point>& vertices = map_->mesh.vertices_mm;
  return std::ranges::any_of(map_->mesh.triangles, [&](const Triangle& triangle) {
    const Point a = vertices[triangle[0]] - point;
    const Point b = vertices[triangle[1]] - point;
    const Point c = vertices[triangle[2]] - point;
    // The line of sight passes through the triangle if it has all three edges on one hand.
    const auto [least, most] =
        std::minmax({Nearness(Cross(a, b)), Nearness(Cross(b, c)), Nearness(Cross(c, a))});
    return (least > 0 || most < 0) && Nearness(a + b + c) / 3 > kWallClearanceMm;
  });
}

void MapView::Draw(Svg& svg, const LatScale& scale) const {
  if (map_->mesh.triangles.empty()) {
    DrawPoints(svg, scale);
  } else {
    DrawTriangles(svg, scale);
  }
}

void MapView::DrawPoints(Svg& svg, const LatScale& scale) const {
  const std::vector<Point>& vertices = map_->mesh.vertices_mm;
  std::multimap<double, std::size_t> far_to_near;
  for (std::size_t i = 0; i < vertices.size(); ++i) far_to_near.emplace(Nearness(vertices[i]), i);
  for (const auto& [nearness, i] : far_to_near) {
    svg.Circle(Project(vertices[i]), 4, "fill='" + scale.Colour(map_->lat_ms[i]) + "'");
  }
}

// From far to near, so that near walls cover far ones.
void MapView::DrawTriangles(Svg& svg, const LatScale& scale) const {
  const Mesh& mesh = map_->mesh;
  std::vector<Triangle> triangles = mesh.triangles.size() > kMostTriangles
                                        ? Coarsened(mesh, kCoarseCellPixels / pixels_per_mm_)
                                        : mesh.triangles;
  const auto corners = [&](const Triangle& t) {
    return std::array{mesh.vertices_mm[t[0]], mesh.vertices_mm[t[1]], mesh.vertices_mm[t[2]]};
  };
  std::ranges::sort(triangles, {}, [&](const Triangle& triangle) {
    const auto [a, b, c] = corners(triangle);
    return Nearness(a + b + c);
  });
  for (const Triangle& triangle : triangles) {
    const auto [a, b, c] = corners(triangle);
    const double facing = std::abs(Nearness(Direction(Cross(b - a, c - a))));
    // The outline hides the hairlines between neighbours.
    svg.Polyline(std::array{Project(a), Project(b), Project(c)},
                 fmt::format("fill='{0}' stroke='{0}'",
                             scale.Colour(MeanLat(*map_, triangle), 0.55 + 0.45 * facing)));
  }
}

}  // namespace nexttouch::cli
