#pragma once

// The rules for a usable surface, which all readers share.

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "client/formats/src/draft.h"

namespace nexttouch::formats {

// A surface as a file gives it.
struct Surface {
  // Adds three corners after three, counted from `base`. Throws as ToIndex does.
  void AddTriangles(std::span<const double> corners, int base);

  std::vector<Point> vertices;
  std::vector<Triangle> triangles;
  std::vector<NamedChamber> chambers;
  std::vector<double> lats;  // One for each vertex, or empty.
  std::size_t deleted_triangles = 0;
  bool drops_unused_vertices = false;  // Deleted triangles imply it.
};

// x y z in turn.
std::vector<Point> ToPoints(std::span<const double> coordinates);

// The index of a vertex whose number counts from `base`. Throws ReadError if it is no such number.
std::uint32_t ToIndex(double number, int base);

// Throws ReadError unless there is such a vertex.
void RequireVertex(std::uint32_t index, std::size_t vertex_count);
// Throws ReadError unless there is a value for each of `count` things, such as "vertex".
void RequireLats(std::size_t lat_count, std::size_t count, const char* one, const char* many);

// Gives the draft its mesh, less the vertices that have no position. Throws ReadError if the parts
// do not fit together.
void SetSurface(Draft& draft, Surface surface);

// Adds the surface of `more`. Where that makes several, each is a chamber with its map's name.
void AddChambers(Recording& recording, const Recording& more);

// Keeps only the chambers with these names.
void KeepChambers(Recording& recording, const std::vector<std::string>& names);

}  // namespace nexttouch::formats
