#pragma once

// The arrays in which a mesh file says which of its values and cells do not count.

#include <vector>

#include "client/formats/src/mesh/mesh_file.h"

namespace nexttouch::formats {

struct Masks {
  std::vector<bool> point_lacks_value;
  std::vector<bool> cell_lacks_value;  // As does each cell at a point that lacks one.
  std::vector<std::string> names;      // Of the arrays that mark any.
};

// Takes those arrays out of `mesh`, and leaves out the cells that are copies of another piece's.
// Every corner of its cells must be among its points.
Masks TakeMasks(MeshFile& mesh);

}  // namespace nexttouch::formats
