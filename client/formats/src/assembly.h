#pragma once

// The rules for a usable point and a usable surface, which all readers share.

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "client/formats/src/units.h"
#include "nexttouch/formats/read.h"

namespace nexttouch::formats {

inline constexpr std::string_view kTooFar = "position beyond 10 m (see --length-unit)";
inline constexpr std::string_view kTooLate = "LAT beyond 5 s (see --time-unit)";

// A point as a file gives it. NaN stands for a missing value.
struct Reading {
  std::string where;
  Point position;
  double lat = 0;
  std::string label{};
  std::string beat{};
  std::string objection{};  // The format's own reason to leave the point out.
};

// The objection to a LAT outside the window of interest. Empty if there is no window, or no LAT.
std::string WindowObjection(double lat, double start, double end);

// Adds the reading to the touches or to the skipped.
void Add(Recording& recording, const Reading& reading, Scale length = {}, Scale time = {});

// A surface as a file gives it.
struct Surface {
  // Adds a triangle, or a fan of them. Corners count from `base`. Throws ReadError for a corner
  // that is no index at all.
  void AddPolygon(std::span<const double> corners, int base = 0);
  // The same for three corners after three.
  void AddTriangles(std::span<const double> corners, int base);

  std::vector<Point> vertices;
  std::vector<Triangle> triangles;
  std::vector<double> lats;  // One for each vertex, or empty.
  std::size_t deleted_triangles = 0;
};

// x y z in turn.
std::vector<Point> ToPoints(std::span<const double> coordinates);

// Gives the recording its mesh, less the vertices that have no position or that deleted triangles
// left behind. Throws ReadError if the parts do not fit together.
void SetSurface(Recording& recording, Surface surface, Scale length = {}, Scale time = {});

// The values that a general-purpose mesh file holds for its vertices.
struct VertexArrays {
  std::vector<std::string> names;
  std::vector<std::vector<double>> values;
};

// For such a file: finds LAT among the arrays and settles the units. Points that have LAT and no
// triangles are touches.
Recording FromMeshFile(std::string format, Surface surface, VertexArrays arrays,
                       const ReadOptions& options);

}  // namespace nexttouch::formats
