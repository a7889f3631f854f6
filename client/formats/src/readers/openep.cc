// OpenEP's `userdata` struct.

#include <array>

#include "client/formats/src/assembly.h"
#include "client/formats/src/matlab/exports.h"

namespace nexttouch::formats {
namespace {

enum Field : std::uint8_t {
  kVertices,
  kTriangles,
  kVertexValues,
  kPositions,
  kAnnotations,
  kReferences,
  kWindows,
  kFrequency,
  kIncluded,
};

constexpr std::array kFields{
    FieldPath{"userdata.surface.triRep.X"},
    FieldPath{"userdata.surface.triRep.Triangulation"},
    FieldPath{"userdata.surface.act_bip"},
    FieldPath{"userdata.electric.egmX"},
    FieldPath{"userdata.electric.annotations.mapAnnot"},
    FieldPath{"userdata.electric.annotations.referenceAnnot"},
    FieldPath{"userdata.electric.annotations.woi"},
    FieldPath{"userdata.electric.sampleFrequency"},
    FieldPath{"userdata.electric.include"},
};

void ReadPoints(std::span<const Matrix> fields, Recording& recording) {
  const std::vector<Point> positions = ToPoints(Triples(fields[kPositions], /*in_rows=*/true));
  for (const Field field : {kAnnotations, kReferences, kIncluded}) {
    const std::size_t count = fields[field].values.size();
    if (count == 0 || count == positions.size()) continue;
    throw ReadError(std::string(kFields[field].path) + " has " + Counted(count, "value", "values") +
                    " for " + Counted(positions.size(), "point", "points"));
  }
  const bool has_frequency = fields[kFrequency].At(0) > 0;
  const double ms_per_sample = has_frequency ? 1000 / fields[kFrequency].At(0) : 1;
  if (!has_frequency && !positions.empty()) {
    recording.notes.emplace_back("The file states no sample frequency, so 1000 Hz was assumed.");
  }
  for (std::size_t i = 0; i < positions.size(); ++i) {
    const double samples = fields[kAnnotations].At(i) - fields[kReferences].At(i);
    const std::string outside =
        WindowObjection(samples, fields[kWindows].At(i, 0), fields[kWindows].At(i, 1));
    Add(recording,
        {.where = "point " + std::to_string(i + 1),
         .position = positions[i],
         .lat = samples,
         .label = std::to_string(i + 1),
         .objection = fields[kIncluded].At(i) == 0 ? "not used in the map" : outside},
        {}, {ms_per_sample});
  }
}

void ReadSurface(std::span<const Matrix> fields, Recording& recording) {
  if (fields[kVertices].values.empty()) {
    recording.notes.emplace_back(
        "No surface was read. If surface.triRep is a MATLAB object, save it as a struct with the "
        "fields X and Triangulation.");
    return;
  }
  Surface surface;
  surface.vertices = ToPoints(Triples(fields[kVertices], /*in_rows=*/true));
  surface.AddTriangles(Triples(fields[kTriangles], /*in_rows=*/true), /*base=*/1);
  // Its second column is voltage.
  const Matrix& values = fields[kVertexValues];
  for (std::size_t i = 0; i < values.rows; ++i) surface.lats.push_back(values.At(i, 0));
  SetSurface(recording, std::move(surface));
}

std::optional<Recording> Interpret(std::span<const Matrix> fields) {
  if (fields[kVertices].values.empty() && fields[kPositions].values.empty()) return std::nullopt;
  Recording recording;
  recording.format = "openep";
  ReadPoints(fields, recording);
  ReadSurface(fields, recording);
  return recording;
}

}  // namespace

const MatlabExport kOpenEpExport{kFields, Interpret};

}  // namespace nexttouch::formats
