// The `data` struct of Rhythmia's MATLAB export.

#include <algorithm>
#include <array>
#include <cmath>

#include "client/formats/src/assembly.h"
#include "client/formats/src/matlab/exports.h"

namespace nexttouch::formats {
namespace {

enum Field : std::uint8_t {
  kVertices,
  kFaces,
  kCutouts,
  kVertexBipolar,
  kVertexUnipolar,
  kPositions,
  kBipolar,
  kUnipolar,
  kBeats,
};

constexpr std::array kFields{
    FieldPath{"data.anatomy.vertices_mm"},
    FieldPath{"data.anatomy.faces"},
    FieldPath{"data.maps.cutoutMask"},
    FieldPath{"data.maps.activation.bipolar_ms"},
    FieldPath{"data.maps.activation.unipolar_ms"},
    FieldPath{"data.surfaceElectrodes.surfaceLocation_mm", 3},
    FieldPath{"data.surfaceElectrodes.activation.bipolar_ms", 1},
    FieldPath{"data.surfaceElectrodes.activation.unipolar_ms", 1},
    FieldPath{"data.surfaceElectrodes.beat", 1},
};

bool HasNumbers(const Matrix& matrix) {
  return std::ranges::any_of(matrix.values, [](double value) { return std::isfinite(value); });
}

void ReadPoints(std::span<const Matrix> fields, const Matrix& lats, Recording& recording) {
  if (!HasNumbers(fields[kPositions])) return;
  const std::vector<Point> positions = ToPoints(fields[kPositions].values);
  if (lats.values.size() != positions.size()) {
    throw ReadError("data.surfaceElectrodes does not have one activation for each electrode");
  }
  for (std::size_t i = 0; i < positions.size(); ++i) {
    const double beat = fields[kBeats].At(i);
    Add(recording, {.where = "point " + std::to_string(i + 1),
                    .position = positions[i],
                    .lat = lats.At(i),
                    .label = std::to_string(i + 1),
                    .beat = std::isfinite(beat) ? std::to_string(std::llround(beat)) : ""});
  }
}

void ReadSurface(std::span<const Matrix> fields, const Matrix& lats, Recording& recording) {
  Surface surface;
  surface.vertices = ToPoints(Triples(fields[kVertices], /*in_rows=*/false));
  const std::vector<double> corners = Triples(fields[kFaces], /*in_rows=*/false);
  surface.AddTriangles(corners, /*base=*/std::ranges::count(corners, 0) > 0 ? 0 : 1);
  surface.deleted_triangles = std::erase_if(surface.triangles, [&](const Triangle& triangle) {
    return std::ranges::any_of(triangle, [&](std::size_t i) { return fields[kCutouts].At(i) > 0; });
  });
  surface.lats = lats.values;
  SetSurface(recording, std::move(surface));
}

std::optional<Recording> Interpret(std::span<const Matrix> fields) {
  if (!HasNumbers(fields[kVertices]) && !HasNumbers(fields[kPositions])) return std::nullopt;
  Recording recording;
  recording.format = "rhythmia";
  // The two kinds of time differ by a few ms, so a map never mixes them.
  const bool unipolar = !HasNumbers(fields[kBipolar]) && !HasNumbers(fields[kVertexBipolar]) &&
                        (HasNumbers(fields[kUnipolar]) || HasNumbers(fields[kVertexUnipolar]));
  if (unipolar) recording.notes.emplace_back("Took unipolar times, as there are no bipolar ones.");
  ReadPoints(fields, fields[unipolar ? kUnipolar : kBipolar], recording);
  ReadSurface(fields, fields[unipolar ? kVertexUnipolar : kVertexBipolar], recording);
  return recording;
}

}  // namespace

const MatlabExport kRhythmiaExport{kFields, Interpret};

}  // namespace nexttouch::formats
