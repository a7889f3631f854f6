#include "client/cli/picture/raster.h"

#include <png.h>

#include <array>
#include <cmath>
#include <limits>
#include <stdexcept>

namespace nexttouch::cli {
namespace {

constexpr double kFarthest = -std::numeric_limits<double>::infinity();

}  // namespace

Raster::Raster(int side) : side_(side), ink_(side * side), nearness_(side * side, kFarthest) {}

void Raster::Plot(int x, int y, double nearness, Ink ink) {
  if (!Holds(x, y) || nearness < NearnessAt(x, y)) return;
  nearness_[y * side_ + x] = nearness;
  ink_[y * side_ + x] = ink;
}

double Raster::NearnessAt(int x, int y) const {
  return Holds(x, y) ? nearness_[y * side_ + x] : kFarthest;
}

std::string Raster::Png(const std::vector<Point>& palette) const {
  const auto byte = [](double level) { return static_cast<png_byte>(std::lround(level)); };
  std::vector<std::array<png_byte, 4>> colours;
  colours.reserve(palette.size());
  for (const auto& [red, green, blue] : palette) {
    colours.push_back({byte(red), byte(green), byte(blue), byte(colours.empty() ? 0 : 255)});
  }
  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  image.width = image.height = side_;
  image.format = PNG_FORMAT_RGBA_COLORMAP;
  image.colormap_entries = colours.size();
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
  std::string png(size, '\0');
  if (png_image_write_to_memory(&image, png.data(), &size, /*convert_to_8_bit=*/0, ink_.data(),
                                /*row_stride=*/0, colours.data()) == 0) {
    throw std::runtime_error(std::string("cannot write the picture: ") + image.message);
  }
  png.resize(size);
  return png;
}

}  // namespace nexttouch::cli
