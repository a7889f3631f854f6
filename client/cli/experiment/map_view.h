#pragma once

#include <limits>
#include <optional>
#include <string>

#include "client/cli/experiment/svg.h"
#include "nexttouch/simulation/activation_map.h"

namespace nexttouch::cli {

// Red for early to purple for late, as mapping systems colour a map.
class LatScale {
 public:
  explicit LatScale(const simulation::ActivationMap& map);

  // As "#rrggbb". No time is grey. `light` dims it, from 1 to 0.
  [[nodiscard]] std::string Colour(std::optional<double> lat_ms, double light = 1) const;

  void Draw(Svg& svg, Pixel corner, double height) const;

 private:
  double earliest_ms_ = std::numeric_limits<double>::infinity();
  double span_ms_ = 1;
};

// A map in parallel projection.
class MapView {
 public:
  // Looks from the side that `towards_eye` points to. The map, which must outlive the view, fits
  // within `radius` pixels of `centre`.
  MapView(const simulation::ActivationMap& map, Point towards_eye, Pixel centre, double radius);

  [[nodiscard]] Pixel Project(Point point) const;
  [[nodiscard]] double pixels_per_mm() const { return pixels_per_mm_; }

  // Whether a wall stands between the point and the eye.
  [[nodiscard]] bool Hides(Point point) const;

  void Draw(Svg& svg, const LatScale& scale) const;

 private:
  [[nodiscard]] double Nearness(Point point) const { return Dot(point, towards_eye_); }
  void DrawPoints(Svg& svg, const LatScale& scale) const;
  void DrawTriangles(Svg& svg, const LatScale& scale) const;

  const simulation::ActivationMap* map_;
  Point middle_;
  Point towards_eye_;
  Point right_;
  Point up_;
  Pixel centre_;
  double pixels_per_mm_;
};

// The centre of the box around the map.
Point Middle(const simulation::ActivationMap& map);

}  // namespace nexttouch::cli
