#pragma once

#include <cstddef>
#include <filesystem>
#include <span>
#include <string_view>
#include <vector>

#include "client/formats/src/text.h"

namespace nexttouch::formats {

// A MATLAB matrix of numbers, column by column.
struct Matrix {
  [[nodiscard]] std::size_t columns() const { return rows == 0 ? 0 : values.size() / rows; }
  // NaN outside the matrix.
  [[nodiscard]] double At(std::size_t row, std::size_t column) const {
    return row < rows && column < columns() ? values[column * rows + row] : kNan;
  }
  // Of a row or a column vector alike. NaN beyond its end.
  [[nodiscard]] double At(std::size_t i) const { return i < values.size() ? values[i] : kNan; }

  std::size_t rows = 0;
  std::vector<double> values;
};

// A field to fetch, such as "userdata.electric.egmX".
struct FieldPath {
  std::string_view path;
  // For a field within an array of structs: how many numbers each struct has there. Each struct
  // gives one column, with NaN where it has none.
  std::size_t width = 0;
};

// One matrix for each path, empty where the file has no such numbers. Throws ReadError.
//
// matio and HDF5 trust the sizes that a file states, and a damaged one can crash them. So they run
// in a child process, whose memory is limited by what the file could hold.
std::vector<Matrix> FetchFields(const std::filesystem::path& file,
                                std::span<const FieldPath> paths);

}  // namespace nexttouch::formats
