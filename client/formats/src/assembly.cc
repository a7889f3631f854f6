#include "client/formats/src/assembly.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "client/formats/src/names.h"
#include "client/formats/src/text.h"
#include "nexttouch/core/invalid_input.h"

namespace nexttouch::formats {
namespace {

// CARTO's mark for a missing value, which lives on in the files that people convert from it.
constexpr double kNoValue = -10'000;

bool HasLat(double lat) { return std::isfinite(lat) && lat != kNoValue; }

bool IsWithin(Point point, double limit) {
  return std::abs(point.x) <= limit && std::abs(point.y) <= limit && std::abs(point.z) <= limit;
}

bool IsFinite(Point point) { return IsWithin(point, std::numeric_limits<float>::max()); }

std::string_view Objection(const Reading& reading, const Touch& touch) {
  if (!reading.objection.empty()) return reading.objection;
  if (!IsFinite(touch.position)) return "no position";
  if (!HasLat(reading.lat)) return "no LAT";
  if (!IsWithin(touch.position, kMaxCoordinateMm)) return kTooFar;
  if (std::abs(touch.lat_ms) > kMaxLatMs) return kTooLate;
  return "";
}

void CheckFit(const Surface& surface) {
  const std::size_t count = surface.vertices.size();
  if (!surface.lats.empty() && surface.lats.size() != count) {
    throw ReadError("there are " + Counted(surface.lats.size(), "LAT value", "LAT values") +
                    " for " + Counted(count, "vertex", "vertices") + ". Export it again");
  }
  for (const Triangle& triangle : surface.triangles) {
    if (std::ranges::max(triangle) < count) continue;
    throw ReadError("a triangle uses vertex " + std::to_string(std::ranges::max(triangle)) +
                    " (counting from 0), but the file has " + Counted(count, "vertex", "vertices"));
  }
}

// Which vertices stay. Triangles go with a vertex that has no position.
std::vector<bool> Prune(Recording& recording, Surface& surface) {
  std::vector<bool> kept(surface.vertices.size());
  for (std::size_t i = 0; i < kept.size(); ++i) {
    kept[i] = IsFinite(surface.vertices[i]);
    if (!kept[i]) recording.skipped.push_back({"vertex " + std::to_string(i), "no position"});
  }
  std::erase_if(surface.triangles,
                [&](const Triangle& t) { return !kept[t[0]] || !kept[t[1]] || !kept[t[2]]; });
  if (surface.deleted_triangles == 0) return kept;

  recording.notes.push_back("Left out " +
                            Counted(surface.deleted_triangles, "triangle", "triangles") +
                            " that the file marks as deleted.");
  kept.assign(kept.size(), false);
  for (const Triangle& t : surface.triangles) kept[t[0]] = kept[t[1]] = kept[t[2]] = true;
  return kept;
}

std::optional<double> VertexLat(Recording& recording, std::size_t vertex, double lat, Scale time) {
  if (!HasLat(lat)) return std::nullopt;
  if (std::abs(lat * time.factor) <= kMaxLatMs) return lat * time.factor;
  recording.skipped.push_back({"vertex " + std::to_string(vertex), std::string(kTooLate)});
  return std::nullopt;
}

// Trouble with the times is a doubt and not an error, since the shape is still of use.
std::optional<std::size_t> ChooseLat(Recording& recording, const std::vector<std::string>& names,
                                     const std::string& wanted) {
  try {
    if (const auto lat = FindLat(names, wanted)) return lat;
  } catch (const ReadError& error) {
    recording.time_doubt = error.what();
    return std::nullopt;
  }
  if (!wanted.empty()) {
    recording.time_doubt = "--lat-name " + Quoted(wanted) + " is not among the vertex arrays: " +
                           (names.empty() ? "there are none" : QuotedList(names));
  } else if (!names.empty()) {
    recording.notes.push_back("No vertex array is named like LAT. If one of " + QuotedList(names) +
                              " is, name it with --lat-name.");
  }
  return std::nullopt;
}

}  // namespace

std::string WindowObjection(double lat, double start, double end) {
  const bool outside = HasLat(lat) && HasLat(start) && start < end && (lat < start || lat > end);
  return outside ? "outside the window of interest" : "";
}

void Add(Recording& recording, const Reading& reading, Scale length, Scale time) {
  const Touch touch{length.factor * reading.position, time.factor * reading.lat};
  if (const std::string_view objection = Objection(reading, touch); !objection.empty()) {
    recording.skipped.push_back({reading.where, std::string(objection)});
  } else {
    recording.touches.push_back({touch, Excerpt(reading.label), Excerpt(reading.beat)});
  }
}

void Surface::AddPolygon(std::span<const double> corners, int base) {
  const auto index = [&](std::size_t corner) {
    const double value = corners[corner] - base;
    if (value >= 0 && value <= std::numeric_limits<std::uint32_t>::max() &&
        value == std::floor(value)) {
      return static_cast<std::uint32_t>(value);
    }
    throw ReadError("triangle " + std::to_string(triangles.size()) + " has a corner that is not " +
                    "a vertex number counted from " + std::to_string(base));
  };
  for (std::size_t i = 2; i < corners.size(); ++i) {
    triangles.push_back({index(0), index(i - 1), index(i)});
  }
}

void Surface::AddTriangles(std::span<const double> corners, int base) {
  for (std::size_t i = 0; i + 3 <= corners.size(); i += 3) AddPolygon(corners.subspan(i, 3), base);
}

std::vector<Point> ToPoints(std::span<const double> coordinates) {
  std::vector<Point> points(coordinates.size() / 3);
  for (std::size_t i = 0; i < points.size(); ++i) {
    points[i] = {coordinates[3 * i], coordinates[3 * i + 1], coordinates[3 * i + 2]};
  }
  return points;
}

void SetSurface(Recording& recording, Surface surface, Scale length, Scale time) {
  CheckFit(surface);
  for (Point& vertex : surface.vertices) vertex = length.factor * vertex;
  const std::vector<bool> kept = Prune(recording, surface);

  std::vector<Point>& vertices = recording.mesh.vertices_mm;
  auto& lats = recording.vertex_lat_ms;
  std::vector<std::uint32_t> new_index(kept.size());
  for (std::size_t i = 0; i < kept.size(); ++i) {
    if (!kept[i]) continue;
    new_index[i] = vertices.size();
    vertices.push_back(surface.vertices[i]);
    if (!surface.lats.empty()) lats.push_back(VertexLat(recording, i, surface.lats[i], time));
  }
  for (Triangle& t : surface.triangles) t = {new_index[t[0]], new_index[t[1]], new_index[t[2]]};
  recording.mesh.triangles = std::move(surface.triangles);
  if (std::ranges::none_of(lats, [](const auto& lat) { return lat.has_value(); })) lats.clear();
}

Recording FromMeshFile(std::string format, Surface surface, VertexArrays arrays,
                       const ReadOptions& options) {
  Recording recording;
  recording.format = std::move(format);
  const Scale length = LengthScale("", options);
  Scale time;
  if (const auto lat = ChooseLat(recording, arrays.names, options.lat_name)) {
    surface.lats = std::move(arrays.values[*lat]);
    time = TimeScale(Name(arrays.names[*lat]).unit, options);
  }
  if (surface.triangles.empty() && !surface.lats.empty()) {
    CheckFit(surface);
    for (std::size_t i = 0; i < surface.vertices.size(); ++i) {
      Add(recording, {"point " + std::to_string(i), surface.vertices[i], surface.lats[i]}, length,
          time);
    }
  } else {
    SetSurface(recording, std::move(surface), length, time);
  }
  JudgeUnits(recording, length, time);
  NotePlaceholders(recording);
  return recording;
}

}  // namespace nexttouch::formats
