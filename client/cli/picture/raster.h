#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "nexttouch/core/point.h"

namespace nexttouch::cli {

// A square image that keeps, at each pixel, what is nearest to the eye.
class Raster {
 public:
  using Ink = std::uint8_t;  // An index into the palette. 0 is the clear background.

  explicit Raster(int side);

  [[nodiscard]] int side() const { return side_; }

  // Both take any pixel, inside the image or not.
  void Plot(int x, int y, double nearness, Ink ink);
  [[nodiscard]] double NearnessAt(int x, int y) const;

  // The palette has red, green and blue from 0 to 255 as x, y and z, and at most 256 entries.
  [[nodiscard]] std::string Png(const std::vector<Point>& palette) const;

 private:
  [[nodiscard]] bool Holds(int x, int y) const {
    return x >= 0 && y >= 0 && x < side_ && y < side_;
  }

  int side_;
  std::vector<Ink> ink_;
  std::vector<double> nearness_;
};

}  // namespace nexttouch::cli
