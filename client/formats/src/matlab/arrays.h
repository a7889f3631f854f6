#pragma once

// The numbers in a MATLAB file, whatever its version.

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <iosfwd>
#include <optional>
#include <string>
#include <vector>

#include "client/formats/src/draft.h"

namespace nexttouch::formats {

// A MATLAB matrix of numbers, column by column. Any further dimension adds columns.
struct Matrix {
  [[nodiscard]] bool empty() const { return values.empty(); }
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

// What to fetch.
struct Field {
  enum Part : std::uint8_t {
    kWhole,
    kMiddleColumn,  // Of a matrix that is too bulky to fetch.
    kEach,   // A column of `rows` numbers for each struct on the path; NaN where it has none.
    kTexts,  // The characters, with a 0 after each cell or each row of a character matrix.
  };

  std::string path;  // Such as "userdata.electric.egmX".
  Part part = kWhole;
  std::size_t rows = 0;
};

// Gives an empty matrix where the file has no such field.
using Fetch = std::function<Matrix(const Field&)>;

inline constexpr std::size_t kMatlabHeaderBytes = 128;

// Versions 5 to 7. Throws ReadError.
Fetch OpenClassic(std::istream& file, bool big_endian);

// Version 7.3. HDF5 trusts the sizes that a file states, and a damaged one can crash it. So this
// runs only within OpenGuarded, and leaves its memory to the system to free.
Fetch OpenHdf5(const char* path);

// Runs `open` and each fetch in a child process, whose memory is limited to the budget.
// It and the result throw ReadError.
Fetch OpenGuarded(const std::filesystem::path& path, Fetch (*open)(const char*));

bool HasNumbers(const Matrix& matrix);

// Adds a struct's column to the matrix of Field::kEach.
void AddColumn(Matrix& gathered, const std::vector<double>& column);

// Adds each row of a character matrix, and `end_mark` after it.
void AddRows(const Matrix& text, double end_mark, std::vector<double>& characters);

// The triples of an N x 3 or a 3 x N matrix, one after another. `in_rows` decides for 3 x 3.
// Throws ReadError for any other shape.
std::vector<double> Triples(const Matrix& matrix, bool in_rows);

// Whether --lat-name asks for unipolar times, or for bipolar ones. Any other name sets a doubt.
std::optional<bool> WantsUnipolar(Draft& map);

// Each gives nothing if the file is not that program's. They throw ReadError.
std::optional<Draft> ReadOpenEp(const Fetch& fetch, const ReadOptions& options);
std::optional<Draft> ReadRhythmia(const Fetch& fetch, const ReadOptions& options);

}  // namespace nexttouch::formats
