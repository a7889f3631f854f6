#pragma once

// The cells of a general-purpose mesh, and the surface that they make.

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "nexttouch/core/mesh.h"

namespace nexttouch::formats {

// By VTK's numbers. A file may hold others.
enum class CellType : std::uint8_t {
  kLine = 4,
  kTriangle = 5,
  kStrip = 6,
  kPolygon = 7,
  kQuad = 9,
  kTetrahedron = 10,
  kHexahedron = 12,
  kWedge = 13,
  kPyramid = 14,
  kUnknown = 255,
};

CellType ToCellType(double number);

class CellList {
 public:
  // The corners count from `base`. Throws ReadError for one that is no vertex number at all.
  void Add(CellType type, std::span<const double> corners, int base = 0);

  // It keeps its number, and gives no surface.
  void LeaveOut(std::size_t cell) { types_[cell] = CellType::kLine; }

  [[nodiscard]] std::size_t size() const { return types_.size(); }
  [[nodiscard]] CellType type(std::size_t cell) const { return types_[cell]; }
  [[nodiscard]] std::span<const std::uint32_t> corners(std::size_t cell) const {
    return std::span(corners_).subspan(starts_[cell], starts_[cell + 1] - starts_[cell]);
  }

 private:
  std::vector<CellType> types_;
  std::vector<std::size_t> starts_{0};
  std::vector<std::uint32_t> corners_;
};

// Cells as VTK stores them: all corners in one run, and where in it each cell ends.
struct PackedCells {
  // `type_of` gives each cell's CellType. Throws ReadError if the ends do not fit the corners.
  template <class TypeOf>
  void AddTo(CellList& cells, const TypeOf& type_of) const {
    RequireFit();
    for (std::size_t i = 0, start = 0; i < ends.size(); ++i) {
      const auto end = static_cast<std::size_t>(ends[i]);
      cells.Add(type_of(i), std::span(corners).subspan(start, end - start));
      start = end;
    }
  }
  void RequireFit() const;

  std::vector<double> corners;
  std::vector<double> ends;
};

struct Triangulation {
  std::vector<Triangle> triangles;
  std::size_t volume_cells = 0;   // They gave the faces that no two of them share.
  std::size_t unknown_cells = 0;  // They gave nothing. Points and lines are not counted.
};

// Every corner must be among `points`.
// A curved cell counts by its corners alone. Without volume cells, the order is that of the cells.
Triangulation Triangulate(const CellList& cells, std::span<const Point> points);

}  // namespace nexttouch::formats
