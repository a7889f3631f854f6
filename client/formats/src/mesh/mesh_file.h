#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "client/formats/src/draft.h"
#include "client/formats/src/mesh/cells.h"

namespace nexttouch::formats {

// Numbers that a file holds for each of its points, or for each of its cells.
struct Array {
  std::string name;
  std::vector<double> values{};  // The components of each in turn.
  std::size_t components = 1;
  bool on_cells = false;
};

// What any general-purpose mesh format comes down to.
struct MeshFile {
  // For a file of polygons alone: those that are added from now on belong to this object.
  void StartObject(std::string_view name);
  void AddPolygon(std::span<const double> corners, int base = 0);

  std::vector<Point> points;
  CellList cells;
  std::vector<Array> arrays;
  std::vector<Array> loose_arrays;  // Said to be neither on the points nor on the cells.
  std::vector<NamedChamber> objects;
  std::string remarks;  // Where 3D Slicer says how the patient lies, as in SPACE=LPS.
};

// Finds the surface and its LAT, and settles the units. Points that have LAT and no surface are
// touches. Throws ReadError.
Draft FromMeshFile(std::string format, MeshFile mesh, const ReadOptions& options);

}  // namespace nexttouch::formats
