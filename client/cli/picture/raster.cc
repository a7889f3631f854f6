#include "client/cli/picture/raster.h"

#include <zlib.h>

#include <cmath>
#include <limits>
#include <stdexcept>

namespace nexttouch::cli {
namespace {

constexpr double kFarthest = -std::numeric_limits<double>::infinity();

std::string BigEndian(std::uint32_t number) {
  std::string bytes;
  for (const unsigned shift : {24, 16, 8, 0}) bytes += static_cast<char>(number >> shift);
  return bytes;
}

const Bytef* Bytes(const std::string& text) { return reinterpret_cast<const Bytef*>(text.data()); }

std::string Chunk(const char* type, const std::string& data) {
  const std::string body = type + data;
  return BigEndian(data.size()) + body + BigEndian(crc32_z(0, Bytes(body), body.size()));
}

std::string Deflated(const std::string& data) {
  uLongf size = compressBound(data.size());
  std::string packed(size, '\0');
  if (compress(reinterpret_cast<Bytef*>(packed.data()), &size, Bytes(data), data.size()) != Z_OK) {
    throw std::runtime_error("cannot compress the picture");
  }
  packed.resize(size);
  return packed;
}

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
  using std::string_literals::operator""s;
  std::string colours;
  for (const Point colour : palette) {
    for (const double part : {colour.x, colour.y, colour.z}) {
      colours += static_cast<char>(std::lround(part));
    }
  }
  std::string rows;
  for (auto row = ink_.begin(); row != ink_.end(); row += side_) {
    rows.append(1, '\0').append(row, row + side_);  // The 0 says that the row is not filtered.
  }
  const std::string eight_bit_palette = "\x08\x03\0\0\0"s;
  return "\x89PNG\r\n\x1a\n" +
         Chunk("IHDR", BigEndian(side_) + BigEndian(side_) + eight_bit_palette) +
         Chunk("PLTE", colours) + Chunk("tRNS", "\0"s) + Chunk("IDAT", Deflated(rows)) +
         Chunk("IEND", "");
}

}  // namespace nexttouch::cli
