#include "client/formats/src/surface.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "client/formats/src/budget.h"

namespace nexttouch::formats {
namespace {

bool IsFinite(Point point) {
  return std::abs(point.x) + std::abs(point.y) + std::abs(point.z) <=
         std::numeric_limits<float>::max();
}

// `keeps` is asked about each triangle, with its chamber's name.
template <class Predicate>
void KeepTriangles(Mesh& mesh, const Predicate& keeps) {
  const bool named = !mesh.chambers.empty();
  if (!named) mesh.chambers.push_back({"", static_cast<std::uint32_t>(mesh.triangles.size())});
  std::size_t read = 0;
  std::size_t written = 0;
  for (NamedChamber& chamber : mesh.chambers) {
    const std::size_t first = written;
    for (const std::size_t end = read + chamber.triangle_count; read < end; ++read) {
      if (keeps(mesh.triangles[read], chamber.name)) {
        mesh.triangles[written++] = mesh.triangles[read];
      }
    }
    chamber.triangle_count = written - first;
  }
  mesh.triangles.resize(written);
  std::erase_if(mesh.chambers,
                [&](const NamedChamber& chamber) { return !named || chamber.triangle_count == 0; });
}

std::vector<bool> UsedVertices(const Mesh& mesh) {
  std::vector<bool> used(mesh.vertices_mm.size());
  for (const Triangle& t : mesh.triangles) used[t[0]] = used[t[1]] = used[t[2]] = true;
  return used;
}

// No triangle may use a vertex that goes.
void KeepVertices(Recording& recording, const std::vector<bool>& kept) {
  std::vector<Point>& vertices = recording.mesh.vertices_mm;
  auto& lats = recording.vertex_lat_ms;
  std::vector<std::uint32_t> new_index(kept.size());
  std::uint32_t count = 0;
  for (std::size_t i = 0; i < kept.size(); ++i) {
    if (!kept[i]) continue;
    vertices[count] = vertices[i];
    if (!lats.empty()) lats[count] = lats[i];
    new_index[i] = count++;
  }
  vertices.resize(count);
  lats.resize(std::min<std::size_t>(lats.size(), count));
  for (Triangle& t : recording.mesh.triangles) {
    t = {new_index[t[0]], new_index[t[1]], new_index[t[2]]};
  }
  if (std::ranges::none_of(lats, [](const auto& lat) { return lat.has_value(); })) lats.clear();
}

void SetLats(Draft& draft, const std::vector<double>& lats, const std::vector<bool>& kept) {
  draft.vertex_lat_ms.resize(lats.size());
  for (std::size_t i = 0; i < lats.size(); ++i) {
    const std::string_view objection = draft.LatObjection(lats[i]);
    if (objection.empty()) {
      draft.vertex_lat_ms[i] = draft.time.factor * lats[i];
    } else if (objection != kNoLat && kept[i]) {
      draft.Skip("vertex " + std::to_string(i), objection);
    }
  }
}

std::vector<NamedChamber> ChambersOf(const Recording& recording) {
  const Mesh& mesh = recording.mesh;
  if (!mesh.chambers.empty() || mesh.triangles.empty()) return mesh.chambers;
  return {{recording.map_name, static_cast<std::uint32_t>(mesh.triangles.size())}};
}

}  // namespace

void Surface::AddTriangles(std::span<const double> corners, int base) {
  MakeRoom(triangles, corners.size() / 3);
  for (std::size_t i = 0; i + 3 <= corners.size(); i += 3) {
    triangles.push_back(
        {ToIndex(corners[i], base), ToIndex(corners[i + 1], base), ToIndex(corners[i + 2], base)});
  }
}

std::vector<Point> ToPoints(std::span<const double> coordinates) {
  Budget::Draw(coordinates.size_bytes());
  std::vector<Point> points(coordinates.size() / 3);
  for (std::size_t i = 0; i < points.size(); ++i) {
    points[i] = {coordinates[3 * i], coordinates[3 * i + 1], coordinates[3 * i + 2]};
  }
  return points;
}

std::uint32_t ToIndex(double number, int base) {
  const double index = number - base;
  if (index >= 0 && index <= std::numeric_limits<std::uint32_t>::max() &&
      index == std::floor(index)) {
    return static_cast<std::uint32_t>(index);
  }
  throw ReadError("a cell has the corner " + NumberText(number) +
                  ", which is not a vertex number counted from " + std::to_string(base));
}

void RequireVertex(std::uint32_t index, std::size_t vertex_count) {
  if (index < vertex_count) return;
  throw ReadError("a cell uses vertex " + std::to_string(index) +
                  " (counting from 0), but the file has " +
                  Counted(vertex_count, "vertex", "vertices"));
}

void RequireLats(std::size_t lat_count, std::size_t count, const char* one, const char* many) {
  if (lat_count == count) return;
  throw ReadError("there are " + Counted(lat_count, "LAT value", "LAT values") + " for " +
                  Counted(count, one, many) + ". Export it again");
}

void SetSurface(Draft& draft, Surface surface) {
  constexpr std::size_t kVertexBytes = 96;  // For its time, and to judge its place and its time.
  const std::size_t count = surface.vertices.size();
  Budget::Draw(count, kVertexBytes);
  if (!surface.lats.empty()) RequireLats(surface.lats.size(), count, "vertex", "vertices");
  for (const Triangle& t : surface.triangles) RequireVertex(std::ranges::max(t), count);
  Mesh& mesh = draft.mesh;
  mesh = {std::move(surface.vertices), std::move(surface.triangles), std::move(surface.chambers)};

  std::vector<bool> kept(count);
  for (std::size_t i = 0; i < count; ++i) {
    mesh.vertices_mm[i] = draft.length.factor * mesh.vertices_mm[i];
    kept[i] = IsFinite(mesh.vertices_mm[i]);
    if (!kept[i]) draft.Skip("vertex " + std::to_string(i), "no position");
  }
  KeepTriangles(mesh, [&](const Triangle& t, const std::string&) {
    return kept[t[0]] && kept[t[1]] && kept[t[2]];
  });
  if (surface.deleted_triangles > 0) {
    draft.Note("Left out " + Counted(surface.deleted_triangles, "triangle", "triangles") +
               " that the file marks as deleted.");
  }
  if (surface.deleted_triangles > 0 || surface.drops_unused_vertices) kept = UsedVertices(mesh);
  SetLats(draft, surface.lats, kept);
  KeepVertices(draft, kept);
}

void AddChambers(Recording& recording, const Recording& more) {
  Mesh& mesh = recording.mesh;
  if (more.mesh.triangles.empty()) return;
  if (!mesh.triangles.empty() || !more.mesh.chambers.empty()) {
    if (mesh.chambers.empty()) mesh.chambers = ChambersOf(recording);
    std::ranges::copy(ChambersOf(more), std::back_inserter(mesh.chambers));
  }
  const auto first = static_cast<std::uint32_t>(mesh.vertices_mm.size());
  Append(mesh.vertices_mm, more.mesh.vertices_mm);
  MakeRoom(mesh.triangles, more.mesh.triangles.size());
  for (const Triangle& t : more.mesh.triangles) {
    mesh.triangles.push_back({first + t[0], first + t[1], first + t[2]});
  }
  auto& lats = recording.vertex_lat_ms;
  if (lats.empty() && more.vertex_lat_ms.empty()) return;
  lats.resize(first);
  Append(lats, more.vertex_lat_ms);
  lats.resize(mesh.vertices_mm.size());
}

void KeepChambers(Recording& recording, const std::vector<std::string>& names) {
  KeepTriangles(recording.mesh, [&](const Triangle&, const std::string& name) {
    return std::ranges::count(names, name) > 0;
  });
  KeepVertices(recording, UsedVertices(recording.mesh));
}

}  // namespace nexttouch::formats
