// The `data` struct of Rhythmia's MATLAB export.

#include <algorithm>
#include <cmath>

#include "client/formats/src/matlab/arrays.h"
#include "client/formats/src/surface.h"

namespace nexttouch::formats {
namespace {

// The times of one lead. The two kinds differ by a few ms, so a map never mixes them.
struct Times {
  Times(const Fetch& fetch, bool unipolar) {
    const std::string field = unipolar ? ".activation.unipolar_ms" : ".activation.bipolar_ms";
    of_points = fetch({"data.surfaceElectrodes" + field, Field::kEach, 1});
    of_vertices = fetch({"data.maps" + field});
  }

  Matrix of_points;
  Matrix of_vertices;
};

void ReadPoints(const Fetch& fetch, const Matrix& locations, const Matrix& lats, Draft& map) {
  const std::vector<Point> positions = ToPoints(locations.values);
  if (HasNumbers(lats) && lats.values.size() != positions.size()) {
    throw ReadError("data.surfaceElectrodes does not have one activation for each electrode");
  }
  const Matrix beats = fetch({"data.surfaceElectrodes.beat", Field::kEach, 1});
  for (std::size_t i = 0; i < positions.size(); ++i) {
    map.Add({.where = "point " + std::to_string(i + 1),
             .position = positions[i],
             .lat = lats.At(i),
             .label = std::to_string(i + 1),
             .beat = std::isfinite(beats.At(i)) ? std::to_string(std::llround(beats.At(i))) : ""});
  }
}

void ReadSurface(const Fetch& fetch, const Matrix& vertices, const Matrix& lats, Draft& map) {
  Surface surface;
  surface.vertices = ToPoints(Triples(vertices, /*in_rows=*/false));
  const std::vector<double> corners = Triples(fetch({"data.anatomy.faces"}), /*in_rows=*/false);
  surface.AddTriangles(corners, /*base=*/std::ranges::count(corners, 0) > 0 ? 0 : 1);
  const Matrix cutouts = fetch({"data.maps.cutoutMask"});
  surface.deleted_triangles = std::erase_if(surface.triangles, [&](const Triangle& triangle) {
    return std::ranges::any_of(triangle, [&](std::size_t i) { return cutouts.At(i) > 0; });
  });
  surface.lats = lats.values;
  SetSurface(map, std::move(surface));
}

}  // namespace

std::optional<Draft> ReadRhythmia(const Fetch& fetch, const ReadOptions& options) {
  const Matrix vertices = fetch({"data.anatomy.vertices_mm"});
  const Matrix locations = fetch({"data.surfaceElectrodes.surfaceLocation_mm", Field::kEach, 3});
  const bool has_points = HasNumbers(locations) || locations.columns() > 1;
  if (!HasNumbers(vertices) && !HasNumbers(locations)) return std::nullopt;

  Draft map("rhythmia", options);
  const std::optional<bool> wants_unipolar = WantsUnipolar(map);
  Times times(fetch, wants_unipolar.value_or(false));
  if (!wants_unipolar && !HasNumbers(times.of_points)) {
    Times unipolar(fetch, true);
    if (HasNumbers(unipolar.of_points) ||
        (HasNumbers(unipolar.of_vertices) && !HasNumbers(times.of_vertices))) {
      times = std::move(unipolar);
      map.Note("Took unipolar times, as there are no bipolar ones.");
    }
  }
  if (has_points) ReadPoints(fetch, locations, times.of_points, map);
  ReadSurface(fetch, vertices, times.of_vertices, map);
  return map;
}

}  // namespace nexttouch::formats
