#include "client/formats/src/mesh/cells.h"

#include <algorithm>
#include <array>
#include <string_view>
#include <utility>

#include "client/formats/src/budget.h"
#include "client/formats/src/mesh/outer_faces.h"
#include "client/formats/src/surface.h"
#include "client/triangles.h"

namespace nexttouch::formats {
namespace {

using Corners = std::span<const std::uint32_t>;

struct Shape {
  std::array<std::uint8_t, 5> types;  // The plain type, then those of higher order.
  std::size_t corner_count;
  bool is_volume;
  std::string_view faces;  // The corners of each, anticlockwise from outside.
};

constexpr std::array kShapes{
    Shape{{5, 22, 34, 69, 76}, 3, false, "012"},
    Shape{{9, 23, 28, 70, 77}, 4, false, "0123"},
    Shape{{8}, 4, false, "0132"},
    Shape{{10, 24, 71, 78}, 4, true, "021 013 123 032"},
    Shape{{11}, 8, true, "0231 4576 0154 1375 3267 2046"},
    Shape{{12, 25, 29, 72, 79}, 8, true, "0321 4567 0154 1265 2376 3047"},
    Shape{{13, 26, 32, 73, 80}, 6, true, "012 354 0341 1452 2530"},
    Shape{{14, 27}, 5, true, "0321 014 124 234 304"},
};

bool IsPointOrLine(CellType type) {
  return type <= CellType::kLine ||
         std::ranges::count(std::array{21, 35, 68, 75}, static_cast<int>(type)) > 0;
}

// Null for a cell that has no fixed faces, or too few corners for them.
const Shape* ShapeOf(CellType type, Corners corners) {
  for (const Shape& shape : kShapes) {
    if (std::ranges::count(shape.types, static_cast<std::uint8_t>(type)) == 0) continue;
    return corners.size() >= shape.corner_count ? &shape : nullptr;
  }
  return nullptr;
}

Face FaceOf(Corners cell, std::string_view places, bool of_volume) {
  Face::Key corners{};
  std::ranges::transform(places, corners.begin(), [&](char place) { return cell[place - '0']; });
  return {std::span(corners).first(places.size()), of_volume};
}

void AddFaces(const Shape& shape, Corners corners, std::vector<Face>& faces) {
  for (std::string_view rest = shape.faces; !rest.empty();) {
    const std::string_view places = rest.substr(0, rest.find(' '));
    faces.push_back(FaceOf(corners, places, shape.is_volume));
    rest.remove_prefix(std::min(rest.size(), places.size() + 1));
  }
}

}  // namespace

CellType ToCellType(double number) {
  return number >= 0 && number < 255 ? static_cast<CellType>(static_cast<int>(number))
                                     : CellType::kUnknown;
}

void CellList::Add(CellType type, std::span<const double> corners, int base) {
  for (const double corner : corners) Push(corners_, ToIndex(corner, base));
  Push(starts_, corners_.size());
  Push(types_, type);
}

void PackedCells::RequireFit() const {
  const auto size = static_cast<double>(corners.size());
  const auto inside = [&](double end) { return end >= 0 && end <= size; };
  if (!std::ranges::all_of(ends, inside) || !std::ranges::is_sorted(ends)) {
    throw ReadError("the cells' offsets do not fit their connectivity. Export it again");
  }
}

Triangulation Triangulate(const CellList& cells, std::span<const Point> points) {
  Triangulation result;
  std::size_t face_count = 0;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const Shape* const shape = ShapeOf(cells.type(i), cells.corners(i));
    if (shape) face_count += 1 + std::ranges::count(shape->faces, ' ');
    if (shape && shape->is_volume) ++result.volume_cells;
  }
  std::vector<Face> faces;
  if (result.volume_cells > 0) MakeRoom(faces, face_count);
  const auto add = [&](decltype(AddPolygon)& cut, Corners corners) {
    MakeRoom(result.triangles, corners.size());
    cut(corners, result.triangles);
  };
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const CellType type = cells.type(i);
    if (IsPointOrLine(type)) continue;
    if (type == CellType::kPolygon || type == CellType::kStrip) {
      add(type == CellType::kStrip ? AddStrip : AddPolygon, cells.corners(i));
    } else if (const Shape* const shape = ShapeOf(type, cells.corners(i)); !shape) {
      ++result.unknown_cells;
    } else if (result.volume_cells > 0) {
      AddFaces(*shape, cells.corners(i), faces);
    } else {
      add(AddPolygon, FaceOf(cells.corners(i), shape->faces, false).corners());
    }
  }
  for (const Face& face : OuterFaces(std::move(faces), points)) add(AddPolygon, face.corners());
  return result;
}

}  // namespace nexttouch::formats
