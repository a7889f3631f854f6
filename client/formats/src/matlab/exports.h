#pragma once

#include <optional>
#include <span>
#include <vector>

#include "client/formats/src/matlab/arrays.h"
#include "nexttouch/formats/recording.h"

namespace nexttouch::formats {

// One program's way of saving a map in a MATLAB file.
struct MatlabExport {
  std::span<const FieldPath> fields;
  // Takes one matrix for each field. Gives nothing if the file is not this program's.
  std::optional<Recording> (*interpret)(std::span<const Matrix> matrices);
};

extern const MatlabExport kOpenEpExport;
extern const MatlabExport kRhythmiaExport;

// The triples of an N x 3 or a 3 x N matrix, one after another. `in_rows` decides for 3 x 3.
// Throws ReadError for any other shape.
std::vector<double> Triples(const Matrix& matrix, bool in_rows);

}  // namespace nexttouch::formats
