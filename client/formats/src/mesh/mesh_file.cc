#include "client/formats/src/mesh/mesh_file.h"

#include <algorithm>
#include <utility>

#include "client/formats/src/budget.h"
#include "client/formats/src/judgement.h"
#include "client/formats/src/mesh/masks.h"
#include "client/formats/src/names.h"
#include "client/formats/src/reader.h"
#include "client/formats/src/surface.h"

namespace nexttouch::formats {
namespace {

// A file with more objects than this is a scene, and they are not chambers.
constexpr std::size_t kMostChambers = 32;

// "act_bip:0" names a component, as in ParaView. Makes that an array of its own.
void SplitOffComponent(std::vector<Array>& arrays, const std::string& wanted) {
  const std::size_t colon = wanted.rfind(':');
  if (colon == std::string::npos || std::ranges::count(arrays, wanted, &Array::name) > 0) return;
  const auto component = ParseCount(wanted.substr(colon + 1));
  const auto whole = std::ranges::find(arrays, wanted.substr(0, colon), &Array::name);
  if (whole == arrays.end() || !component || *component >= whole->components) return;
  Array part{.name = wanted, .on_cells = whole->on_cells};
  for (std::size_t i = *component; i < whole->values.size(); i += whole->components) {
    Push(part.values, whole->values[i]);
  }
  arrays.push_back(std::move(part));
}

// Null if there is none. The draft then says why.
Array* ChooseLat(std::vector<Array>& arrays, Draft& draft) {
  const std::string& wanted = draft.options.lat_name;
  SplitOffComponent(arrays, wanted);
  const auto could_be_lat = [&](const Array& array) {
    return wanted.empty() ? FindLat({array.name}, "").has_value()
                          : IsOneOf(array.name, {wanted, WithoutOrdinal(wanted)});
  };
  // A filter that moves LAT between points and cells leaves both, and the points' is the finer.
  if (std::ranges::any_of(arrays, [&](const Array& a) { return !a.on_cells && could_be_lat(a); })) {
    std::erase_if(arrays, [](const Array& array) { return array.on_cells; });
  }
  std::erase_if(arrays, [&](const Array& a) { return a.components > 2 && !could_be_lat(a); });
  std::vector<std::string> names;
  names.reserve(arrays.size());
  for (const Array& array : arrays) names.push_back(array.name);
  const auto index = draft.ChooseLat(names);
  if (!index) return nullptr;
  Array& array = arrays[*index];
  if (array.components == 1) return &array;
  draft.time_doubt = "the array " + Quoted(array.name) + " has " +
                     (array.components == 2 ? "two" : std::to_string(array.components)) +
                     " components. Name the one that is LAT, as in --lat-name " +
                     Excerpt(array.name) + ":0";
  return nullptr;
}

// Some scripts save LAT with the dataset as a whole, and only its length says where it belongs.
void PlaceLooseArrays(MeshFile& mesh) {
  const auto is_lat = [](const Array& array) { return FindLat({array.name}, "").has_value(); };
  if (std::ranges::any_of(mesh.arrays, is_lat)) return;
  for (Array& array : mesh.loose_arrays) {
    const std::size_t tuples = array.values.size() / array.components;
    array.on_cells = tuples != mesh.points.size();
    if (tuples > 1 && (!array.on_cells || tuples == mesh.cells.size()))
      mesh.arrays.push_back(std::move(array));
  }
}

void ApplyMasks(const Masks& masks, Array& lats, Draft& draft) {
  const std::vector<bool>& lacks = lats.on_cells ? masks.cell_lacks_value : masks.point_lacks_value;
  const std::size_t count = std::ranges::count(lacks, true);
  if (count == 0 || lacks.size() != lats.values.size()) return;
  for (std::size_t i = 0; i < lacks.size(); ++i) {
    if (lacks[i]) lats.values[i] = kNan;
  }
  draft.Note("Left out " + Counted(count, "time", "times") +
             " that the file marks as no value, in " + QuotedList(masks.names) + ".");
}

// Each point gets the mean of the cells round it that have a time.
std::vector<double> MoveToPoints(const MeshFile& mesh, const Array& lats, Draft& draft) {
  RequireLats(lats.values.size(), mesh.cells.size(), "cell", "cells");
  Budget::Draw(mesh.points.size(), 2 * sizeof(double));
  std::vector<double> sums(mesh.points.size());
  std::vector<double> counts(mesh.points.size());
  std::vector<Sample> samples;
  for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell) {
    const double lat = lats.values[cell];
    const auto corners = mesh.cells.corners(cell);
    if (const std::string_view objection = draft.LatObjection(lat); !objection.empty()) {
      if (objection == kNoLat) continue;
      draft.Skip("cell " + std::to_string(cell), objection);
    } else if (!corners.empty()) {
      Push(samples, {draft.length.factor * mesh.points[corners[0]], draft.time.factor * lat});
      for (const std::uint32_t corner : corners) {
        sums[corner] += lat;
        ++counts[corner];
      }
    }
  }
  JudgeStandIns(draft, samples);  // The means would hide them.
  for (std::size_t i = 0; i < sums.size(); ++i)
    sums[i] = counts[i] > 0 ? sums[i] / counts[i] : kNan;
  draft.Note("LAT is on the cells. Each vertex has the mean of the cells round it.");
  return sums;
}

Surface SurfaceOf(MeshFile& mesh, Draft& draft) {
  auto [triangles, volume_cells, unknown_cells] = Triangulate(mesh.cells, mesh.points);
  if (triangles.empty() && unknown_cells > 0) {
    throw WrongKind(
        "its cells are polyhedra, or of another kind that is not read. In ParaView, apply Extract "
        "Surface and save as .vtp, which keeps the LAT");
  }
  if (unknown_cells > 0) {
    draft.Note("Left out " + Counted(unknown_cells, "cell", "cells") +
               " of a kind that is not read.");
  }
  if (volume_cells > 0) {
    draft.Note("Took the outer surface of " + Counted(volume_cells, "volume cell", "volume cells") +
               ". Vertices within the wall, and their times, are left out.");
  }
  Surface surface;
  surface.vertices = std::move(mesh.points);
  surface.triangles = std::move(triangles);
  surface.drops_unused_vertices = volume_cells > 0;
  std::erase_if(mesh.objects, [](const NamedChamber& one) { return one.triangle_count == 0; });
  if (mesh.objects.size() > 1 && mesh.objects.size() <= kMostChambers) {
    surface.chambers = std::move(mesh.objects);
  }
  return surface;
}

}  // namespace

void MeshFile::StartObject(std::string_view name) { Push(objects, {Excerpt(name), 0}); }

void MeshFile::AddPolygon(std::span<const double> corners, int base) {
  if (corners.size() < 3) throw ReadError("a face has fewer than three corners");
  cells.Add(CellType::kPolygon, corners, base);
  if (objects.empty()) StartObject("");
  objects.back().triangle_count += corners.size() - 2;
}

Draft FromMeshFile(std::string format, MeshFile mesh, const ReadOptions& options) {
  for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell) {
    for (const std::uint32_t corner : mesh.cells.corners(cell)) {
      RequireVertex(corner, mesh.points.size());
    }
  }
  Draft draft(std::move(format), options);
  draft.length = LengthScale("", options);
  draft.time = TimeScale("", options);
  if (Contains(mesh.remarks, "SPACE=LPS")) draft.axes = kLpsAxes;
  if (Contains(mesh.remarks, "SPACE=RAS")) draft.axes = kRasAxes;

  std::vector<double> lats;
  PlaceLooseArrays(mesh);
  const Masks masks = TakeMasks(mesh);
  if (Array* const array = ChooseLat(mesh.arrays, draft)) {
    ApplyMasks(masks, *array, draft);
    draft.time = TimeScale(Name(array->name).unit, options);
    lats = array->on_cells ? MoveToPoints(mesh, *array, draft) : std::move(array->values);
    RequireLats(lats.size(), mesh.points.size(), "vertex", "vertices");
  }
  Surface surface = SurfaceOf(mesh, draft);
  if (surface.triangles.empty() && !lats.empty()) {
    for (std::size_t i = 0; i < lats.size(); ++i) {
      draft.Add({"point " + std::to_string(i), surface.vertices[i], lats[i]});
    }
  } else {
    surface.lats = std::move(lats);
    SetSurface(draft, std::move(surface));
  }
  return draft;
}

}  // namespace nexttouch::formats
