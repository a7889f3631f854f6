// MATLAB files of versions 5 to 7, through matio.

#include <matio.h>

#include <bit>
#include <climits>
#include <map>

#include "client/formats/src/matlab/arrays.h"
#include "client/formats/src/scanner.h"

namespace nexttouch::formats {
namespace {

[[noreturn]] void ThrowDamaged() { throw ReadError("damaged"); }

std::size_t ElementCount(const matvar_t* variable) {
  if (!variable || variable->rank < 2) return 0;
  std::size_t count = 1;
  for (int i = 0; i < variable->rank; ++i) count *= variable->dims[i];
  return count;
}

// MATLAB's classes of numbers come in pairs, signed and unsigned, from one byte to eight.
std::optional<NumberType> TypeOf(const matvar_t& variable) {
  const int kind = variable.class_type;
  if (variable.isComplex != 0 || kind < MAT_C_DOUBLE || kind > MAT_C_UINT64) return std::nullopt;
  if (kind < MAT_C_INT8) return NumberType{NumberType::kFloat, kind == MAT_C_DOUBLE ? 8U : 4U};
  const unsigned rank = kind - MAT_C_INT8;
  return NumberType{rank % 2 == 0 ? NumberType::kSigned : NumberType::kUnsigned, 1U << (rank / 2)};
}

std::vector<double> Widen(const void* data, std::size_t bytes, std::size_t count, NumberType type) {
  constexpr Storage kNative =
      std::endian::native == std::endian::big ? Storage::kBigEndian : Storage::kLittleEndian;
  if (!data) ThrowDamaged();
  return Scanner({static_cast<const char*>(data), bytes}, kNative).Numbers(count, type);
}

class ClassicFile {
 public:
  explicit ClassicFile(const char* path) : file_(Mat_Open(path, MAT_ACC_RDONLY)) {
    if (!file_) ThrowDamaged();
    while (matvar_t* const variable = Mat_VarReadNextInfo(file_)) {
      if (variable->name) roots_.emplace(variable->name, variable);
    }
  }

  Matrix operator()(const Field& field) const {
    const std::string name = field.path.substr(0, field.path.find('.'));
    if (!roots_.contains(name)) return {};
    std::vector<matvar_t*> found;
    Collect(roots_.at(name), std::string_view(field.path).substr(name.size()), found);
    Matrix matrix{field.rows, {}};
    if (field.part == Field::kEach) {
      for (matvar_t* const variable : found) AddColumn(matrix, Whole(variable).values);
      return matrix;
    }
    if (found.size() != 1 || !found[0]) return {};
    if (field.part == Field::kWhole) return Whole(found[0]);
    if (field.part == Field::kMiddleColumn) return MiddleColumn(*found[0]);
    for (std::size_t i = 0; found[0]->class_type == MAT_C_CELL && i < ElementCount(found[0]); ++i) {
      AddText(Mat_VarGetCell(found[0], static_cast<int>(i)), matrix.values);
      matrix.values.push_back(0);
    }
    return matrix;
  }

 private:
  // The fields at `path` below `variable`, one for each struct on the way. Null where it has none.
  static void Collect(matvar_t* variable, std::string_view path, std::vector<matvar_t*>& found) {
    if (path.empty() || !variable || variable->class_type != MAT_C_STRUCT) {
      found.push_back(path.empty() ? variable : nullptr);
      return;
    }
    path.remove_prefix(1);
    const std::string name(path.substr(0, path.find('.')));
    for (std::size_t i = 0; i < ElementCount(variable); ++i) {
      Collect(Mat_VarGetStructFieldByName(variable, name.c_str(), i), path.substr(name.size()),
              found);
    }
  }

  void Load(matvar_t& variable) const {
    if (!variable.data && Mat_VarReadDataAll(file_, &variable) != 0) ThrowDamaged();
  }

  Matrix Whole(matvar_t* variable) const {
    const std::size_t count = ElementCount(variable);
    const auto type = count == 0 ? std::nullopt : TypeOf(*variable);
    if (!type) return {};
    Load(*variable);
    return {variable->dims[0], Widen(variable->data, variable->nbytes, count, *type)};
  }

  Matrix MiddleColumn(matvar_t& variable) const {
    const auto type = TypeOf(variable);
    if (!type || ElementCount(&variable) == 0 || ElementCount(&variable) > INT_MAX) return {};
    const std::size_t rows = variable.dims[0];
    std::string bytes(rows * type->bytes, 0);
    if (Mat_VarReadDataLinear(file_, &variable, bytes.data(),
                              static_cast<int>(variable.dims[1] / 2 * rows), 1,
                              static_cast<int>(rows)) != 0) {
      return {};
    }
    return {rows, Widen(bytes.data(), bytes.size(), rows, *type)};
  }

  // A cell may hold a cell of texts in turn, which are then parted by line ends.
  void AddText(matvar_t* cell, std::vector<double>& characters) const {
    const std::size_t count = ElementCount(cell);
    if (count > 0 && cell->class_type == MAT_C_CELL) {
      for (std::size_t i = 0; i < count; ++i) {
        AddText(Mat_VarGetCell(cell, static_cast<int>(i)), characters);
        characters.push_back('\n');
      }
    } else if (count > 0 && cell->class_type == MAT_C_CHAR) {
      Load(*cell);
      const NumberType type{NumberType::kUnsigned, cell->data_size == 2 ? 2U : 1U};
      for (const double code : Widen(cell->data, cell->nbytes, cell->nbytes / type.bytes, type)) {
        if (code != 0) characters.push_back(code);
      }
    }
  }

  mat_t* file_;
  std::map<std::string, matvar_t*> roots_;
};

}  // namespace

Fetch OpenClassic(const char* path) { return ClassicFile(path); }

}  // namespace nexttouch::formats
