#include "client/formats/src/mesh/cells.h"

#include <algorithm>
#include <array>
#include <limits>
#include <string_view>
#include <utility>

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

// Three corners or four. The order of faces brings together those with the same corners.
class Face {
 public:
  Face(Corners cell, std::string_view places, bool of_volume) : of_volume_(of_volume) {
    for (std::size_t i = 0; i < places.size(); ++i) corners_[i] = cell[places[i] - '0'];
    key_ = corners_;
    std::ranges::sort(key_);
  }

  [[nodiscard]] Corners corners() const {
    return Corners(corners_).first(corners_[3] == kNone ? 3 : 4);
  }
  [[nodiscard]] const std::array<std::uint32_t, 4>& key() const { return key_; }
  [[nodiscard]] bool of_volume() const { return of_volume_; }

 private:
  static constexpr std::uint32_t kNone = std::numeric_limits<std::uint32_t>::max();

  std::array<std::uint32_t, 4> corners_{kNone, kNone, kNone, kNone};
  std::array<std::uint32_t, 4> key_{};
  bool of_volume_;
};

void AddFaces(const Shape& shape, Corners corners, std::vector<Face>& faces) {
  for (std::string_view rest = shape.faces; !rest.empty();) {
    const std::string_view places = rest.substr(0, rest.find(' '));
    faces.emplace_back(corners, places, shape.is_volume);
    rest.remove_prefix(std::min(rest.size(), places.size() + 1));
  }
}

// A face that two volumes share is inside. Meshers often list the boundary as flat cells as well.
void AddOuterFaces(std::vector<Face> faces, std::vector<Triangle>& triangles) {
  std::ranges::sort(faces, {}, &Face::key);
  for (auto run = faces.begin(); run != faces.end();) {
    const auto end =
        std::find_if(run, faces.end(), [&](const Face& face) { return face.key() != run->key(); });
    if (std::ranges::count(run, end, true, &Face::of_volume) < 2)
      AddPolygon(run->corners(), triangles);
    run = end;
  }
}

}  // namespace

CellType ToCellType(double number) {
  return number >= 0 && number < 255 ? static_cast<CellType>(static_cast<int>(number))
                                     : CellType::kUnknown;
}

void CellList::Add(CellType type, std::span<const double> corners, int base) {
  for (const double corner : corners) corners_.push_back(ToIndex(corner, base));
  starts_.push_back(corners_.size());
  types_.push_back(type);
}

void PackedCells::RequireFit() const {
  const auto size = static_cast<double>(corners.size());
  const auto inside = [&](double end) { return end >= 0 && end <= size; };
  if (!std::ranges::all_of(ends, inside) || !std::ranges::is_sorted(ends)) {
    throw ReadError("the cells' offsets do not fit their connectivity. Export it again");
  }
}

Triangulation Triangulate(const CellList& cells) {
  Triangulation result;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const Shape* const shape = ShapeOf(cells.type(i), cells.corners(i));
    if (shape && shape->is_volume) ++result.volume_cells;
  }
  std::vector<Face> faces;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const CellType type = cells.type(i);
    if (IsPointOrLine(type)) continue;
    if (type == CellType::kPolygon) {
      AddPolygon(cells.corners(i), result.triangles);
    } else if (type == CellType::kStrip) {
      AddStrip(cells.corners(i), result.triangles);
    } else if (const Shape* const shape = ShapeOf(type, cells.corners(i)); !shape) {
      ++result.unknown_cells;
    } else if (result.volume_cells > 0) {
      AddFaces(*shape, cells.corners(i), faces);
    } else {
      AddPolygon(Face(cells.corners(i), shape->faces, false).corners(), result.triangles);
    }
  }
  AddOuterFaces(std::move(faces), result.triangles);
  return result;
}

}  // namespace nexttouch::formats
