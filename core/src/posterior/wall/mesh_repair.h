#pragma once

#include "nexttouch/core/mesh.h"

namespace nexttouch::posterior {

// In mm^2.
double Area(const Mesh& mesh, const Triangle& triangle);
double Area(const Mesh& mesh);

// Joins vertices that all but coincide, then drops triangles with no area and small stray pieces.
// Holes stay. Throws InvalidInput if nothing is left.
Mesh Repair(const Mesh& mesh);

// Halves edges until none is longer than `longest_mm`, or than a larger length where that would
// make millions of triangles. The surface keeps its shape.
void Subdivide(Mesh& mesh, double longest_mm);

}  // namespace nexttouch::posterior
