#pragma once

#include <optional>

#include "client/cli/picture/lat_scale.h"
#include "client/cli/picture/picture.h"
#include "client/cli/picture/raster.h"
#include "client/cli/picture/svg.h"

namespace nexttouch::cli {

// A scene's wall in parallel projection.
class MapView {
 public:
  // Looks from the side that `towards_eye` points to. The wall and the touches fit within `radius`
  // pixels of `centre`. If a wall would hide `subject`, a window is cut in it.
  MapView(const Scene& scene, const LatScale& scale, Point towards_eye, Pixel centre, double radius,
          std::optional<Point> subject = {});

  [[nodiscard]] Pixel Project(Point point) const;
  [[nodiscard]] Pixel corner() const { return {centre_.x - radius_, centre_.y - radius_}; }
  [[nodiscard]] double pixels_per_mm() const { return pixels_per_mm_; }

  // Whether a wall stands between the point and the eye.
  [[nodiscard]] bool Hides(Point point) const;

  void Draw(Svg& svg) const;

 private:
  // The column and row in the image, and the nearness to the eye in mm.
  [[nodiscard]] Point InImage(Point point) const;
  void PaintPoints(const Scene& scene, const LatScale& scale);
  void PaintTriangles(const Scene& scene, const LatScale& scale, std::optional<Point> window);

  Point middle_;
  Point towards_eye_;
  Point right_;
  Point up_;
  Pixel centre_;
  double radius_;
  double pixels_per_mm_ = 1;
  Raster image_;
};

// The direction from which the wall round `subject` is seen face on.
Point BestSide(const Mesh& wall, Point subject);

}  // namespace nexttouch::cli
