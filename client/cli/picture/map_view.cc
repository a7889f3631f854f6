#include "client/cli/picture/map_view.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "client/cli/output.h"
#include "nexttouch/wire/convert.h"

namespace nexttouch::cli {
namespace {

constexpr int kImageSide = 800;
constexpr double kWallClearanceMm = 6;  // A point is not hidden by the wall that it lies on.

// The centre of the box round the wall.
Point Middle(const Mesh& wall) {
  const auto along = [&](double Point::* axis) {
    const auto [least, most] = std::ranges::minmax(wall.vertices_mm, {}, axis);
    return (least.*axis + most.*axis) / 2;
  };
  return {along(&Point::x), along(&Point::y), along(&Point::z)};
}

// Along the triangle's normal, and twice its area long.
Point AreaOf(const Mesh& wall, const Triangle& triangle) {
  const std::vector<Point>& at = wall.vertices_mm;
  return Cross(at[triangle[1]] - at[triangle[0]], at[triangle[2]] - at[triangle[0]]);
}

// Calls `visit` with each pixel of the triangle, and the weight of each corner there.
template <class Visit>
void ForEachPixel(Point a, Point b, Point c, const Visit& visit) {
  const double area = Cross(b - a, c - a).z;
  if (area == 0) return;
  const auto [left, right] = std::minmax({a.x, b.x, c.x});
  const auto [top, bottom] = std::minmax({a.y, b.y, c.y});
  for (int y = static_cast<int>(std::ceil(top)); y <= bottom; ++y) {
    for (int x = static_cast<int>(std::ceil(left)); x <= right; ++x) {
      const Point p{1.0 * x, 1.0 * y, 0};
      const Point weights =
          Point{Cross(b - p, c - p).z, Cross(c - p, a - p).z, Cross(a - p, b - p).z} / area;
      if (std::min({weights.x, weights.y, weights.z}) >= -1e-9) visit(x, y, weights);
    }
  }
}

}  // namespace

Point BestSide(const Mesh& wall, Point subject) {
  constexpr double kAroundMm = 20;
  const Point outward = subject - Middle(wall);
  Point normal;
  for (const Triangle& triangle : wall.triangles) {
    if (Distance(wall.vertices_mm[triangle[0]], subject) < kAroundMm)
      normal += AreaOf(wall, triangle);
  }
  if (wall.triangles.empty()) {  // Bare points may lie in a plane, which must not be seen edge on.
    for (std::size_t i = 1; i < wall.vertices_mm.size(); ++i) {
      const Point area = Cross(wall.vertices_mm[i - 1] - subject, wall.vertices_mm[i] - subject);
      normal += Dot(area, normal) < 0 ? -1 * area : area;
    }
  }
  return Direction(Dot(normal, outward) < 0 ? -1 * normal : normal, Direction(outward));
}

MapView::MapView(const Scene& scene, const LatScale& scale, Point towards_eye, Pixel centre,
                 double radius, std::optional<Point> subject)
    : middle_(Middle(scene.wall)),
      towards_eye_(towards_eye),
      right_(Direction(Cross(scene.up, towards_eye), Direction(Cross({1, 2, 3}, towards_eye)))),
      up_(Cross(towards_eye_, right_)),
      centre_(centre),
      radius_(radius),
      image_(kImageSide) {
  double reach_mm = 1;
  const auto include = [&](Point point) {
    reach_mm = std::max(
        {reach_mm, std::abs(Dot(point - middle_, right_)), std::abs(Dot(point - middle_, up_))});
  };
  if (ShowsSource(scene.advice)) include(wire::FromWire(scene.advice.source_estimate()));
  for (const Point vertex : scene.wall.vertices_mm) include(vertex);
  for (const std::vector<Touch>& beat : scene.beats) {
    for (const Touch& touch : beat) include(touch.position);
  }
  for (const Pace& pace : scene.paces) include(pace.position);
  pixels_per_mm_ = 0.97 * radius / reach_mm;
  if (scene.wall.triangles.empty()) {
    PaintPoints(scene, scale);
    return;
  }
  PaintTriangles(scene, scale, std::nullopt);
  if (subject && Hides(*subject)) {
    image_ = Raster(kImageSide);
    PaintTriangles(scene, scale, subject);
  }
}

Pixel MapView::Project(Point point) const {
  const Point offset = pixels_per_mm_ * (point - middle_);
  return {centre_.x + Dot(offset, right_), centre_.y - Dot(offset, up_)};
}

Point MapView::InImage(Point point) const {
  const Pixel at = Project(point);
  const double zoom = kImageSide / (2 * radius_);
  return {zoom * (at.x - centre_.x + radius_), zoom * (at.y - centre_.y + radius_),
          Dot(point, towards_eye_)};
}

bool MapView::Hides(Point point) const {
  const auto [x, y, nearness] = InImage(point);
  return image_.NearnessAt(std::lround(x), std::lround(y)) > nearness + kWallClearanceMm;
}

void MapView::Draw(Svg& svg) const {
  svg.Image(corner(), 2 * radius_, image_.Png(LatScale::Palette()));
}

void MapView::PaintPoints(const Scene& scene, const LatScale& scale) {
  constexpr int kRadius = 7;
  for (std::size_t i = 0; i < scene.lat_ms.size(); ++i) {
    const auto [x, y, nearness] = InImage(scene.wall.vertices_mm[i]);
    const Raster::Ink ink = scale.InkOf(scene.lat_ms[i], 0, 1);
    for (int down = -kRadius; down <= kRadius; ++down) {
      for (int across = -kRadius; across <= kRadius; ++across) {
        if (across * across + down * down > kRadius * kRadius) continue;
        image_.Plot(std::lround(x) + across, std::lround(y) + down, nearness, ink);
      }
    }
  }
}

void MapView::PaintTriangles(const Scene& scene, const LatScale& scale,
                             std::optional<Point> window) {
  constexpr double kWindowRadiusMm = 18;
  const auto cut_away = [&](Point point) {
    return window && Dot(point - *window, towards_eye_) > kWallClearanceMm &&
           Norm(Cross(point - *window, towards_eye_)) < kWindowRadiusMm;
  };
  const Mesh& wall = scene.wall;
  std::vector<Point> normals(wall.vertices_mm.size());
  for (const Triangle& triangle : wall.triangles) {
    for (const std::uint32_t corner : triangle) normals[corner] += AreaOf(wall, triangle);
  }
  for (const Triangle& triangle : wall.triangles) {
    const auto at_corners = [&](const auto& value) {
      return Point{value(triangle[0]), value(triangle[1]), value(triangle[2])};
    };
    const bool timed =
        std::ranges::all_of(triangle, [&](auto v) { return scene.lat_ms[v].has_value(); });
    const Point lat_ms = at_corners([&](auto v) { return scene.lat_ms[v].value_or(0); });
    const Point sd_ms =
        at_corners([&](auto v) { return scene.lat_sd_ms.empty() ? 0.0 : scene.lat_sd_ms[v]; });
    const Point light =
        at_corners([&](auto v) { return std::abs(Dot(Direction(normals[v]), towards_eye_)); });
    const auto [early_ms, late_ms] = std::minmax({lat_ms.x, lat_ms.y, lat_ms.z});
    const bool is_seam = timed && scale.IsSeam(late_ms - early_ms);
    const Point a = wall.vertices_mm[triangle[0]];
    const Point b = wall.vertices_mm[triangle[1]];
    const Point c = wall.vertices_mm[triangle[2]];
    ForEachPixel(InImage(a), InImage(b), InImage(c), [&](int x, int y, Point weights) {
      const Point point = weights.x * a + weights.y * b + weights.z * c;
      if (cut_away(point)) return;
      image_.Plot(x, y, Dot(point, towards_eye_),
                  is_seam ? LatScale::SeamInk(Dot(weights, light))
                          : scale.InkOf(timed ? std::optional(Dot(weights, lat_ms)) : std::nullopt,
                                        Dot(weights, sd_ms), Dot(weights, light)));
    });
  }
}

}  // namespace nexttouch::cli
