#include "client/formats/src/mesh/masks.h"

#include <algorithm>

#include "client/formats/src/names.h"

namespace nexttouch::formats {
namespace {

// The bits of vtkGhostType. Some filters mark a hidden cell with the bit for a point.
constexpr unsigned kDuplicate = 1;
constexpr unsigned kHidden = 2 | 32;

bool IsGhostType(const Array& array) { return array.name == "vtkGhostType"; }

unsigned Bits(double value) { return value >= 0 && value < 256 ? static_cast<unsigned>(value) : 0; }

// `keeps` is that of FlagKeeps, and unset for vtkGhostType.
bool MarksNoValue(double mark, std::optional<bool> keeps) {
  if (!keeps) return (Bits(mark) & kHidden) != 0;
  // A filter that averages a mask leaves fractions where it has mixed in a filler.
  return *keeps ? mark >= 0 && mark < 1 : mark > 0;
}

// Whether `array` is a mask.
bool Take(const Array& array, Masks& masks, CellList& cells) {
  const std::optional<bool> keeps = FlagKeeps(Name(array.name).stem);
  std::vector<bool>& lacks = array.on_cells ? masks.cell_lacks_value : masks.point_lacks_value;
  if ((!keeps && !IsGhostType(array)) || array.values.size() != lacks.size()) return false;
  bool marks_any = false;
  for (std::size_t i = 0; i < lacks.size(); ++i) {
    if (MarksNoValue(array.values[i], keeps)) lacks[i] = marks_any = true;
    if (!keeps && array.on_cells && (Bits(array.values[i]) & kDuplicate) != 0) cells.LeaveOut(i);
  }
  if (marks_any) masks.names.push_back(array.name);
  return true;
}

}  // namespace

Masks TakeMasks(MeshFile& mesh) {
  Masks masks{std::vector<bool>(mesh.points.size()), std::vector<bool>(mesh.cells.size()), {}};
  std::erase_if(mesh.arrays, [&](const Array& array) { return Take(array, masks, mesh.cells); });
  for (std::size_t cell = 0; cell < mesh.cells.size() && !masks.names.empty(); ++cell) {
    const auto lacks = [&](std::uint32_t corner) {
      return static_cast<bool>(masks.point_lacks_value[corner]);
    };
    if (std::ranges::any_of(mesh.cells.corners(cell), lacks)) masks.cell_lacks_value[cell] = true;
  }
  return masks;
}

}  // namespace nexttouch::formats
