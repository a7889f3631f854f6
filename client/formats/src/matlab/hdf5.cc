// MATLAB files of version 7.3, through HDF5 itself. matio looks up the name of each reference in
// them, which takes time that grows with the square of the points.
//
// A struct is a group, and a matrix is a dataset with its dimensions reversed. A cell array, and a
// field of an array of structs, is a dataset of references.

#include <hdf5.h>

#include <array>
#include <memory>

#include "client/formats/src/budget.h"
#include "client/formats/src/matlab/arrays.h"

namespace nexttouch::formats {
namespace {

constexpr std::size_t kCacheBytes = std::size_t{128} << 10U;
// For a reference and for following it, which takes far longer than its own 8 bytes suggest.
constexpr std::size_t kVisitBytes = 512;
constexpr std::size_t kModestFileBytes = std::size_t{512} << 20U;

// Any of HDF5's open things. False where opening failed.
class Handle {
 public:
  explicit Handle(hid_t id) : id_(id) {}
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  ~Handle() {
    if (id_ >= 0) H5Idec_ref(id_);
  }

  [[nodiscard]] hid_t id() const { return id_; }
  [[nodiscard]] bool Is(H5I_type_t type) const { return id_ >= 0 && H5Iget_type(id_) == type; }

 private:
  hid_t id_;
};

void Require(herr_t status) {
  if (status < 0) throw ReadError("damaged");
}

// What a dataset holds. Anything else holds nothing.
struct Contents {
  explicit Contents(const Handle& object) {
    if (!object.Is(H5I_DATASET)) return;
    const Handle space(H5Dget_space(object.id()));
    rank = H5Sget_simple_extent_dims(space.id(), sizes.data(), nullptr);
    // An empty matrix is stored as the list of its dimensions.
    if (rank < 2) return;
    count = H5Sget_simple_extent_npoints(space.id());
    kind = H5Tget_class(Handle(H5Dget_type(object.id())).id());
  }

  [[nodiscard]] bool HasNumbers() const {
    return count > 0 && (kind == H5T_FLOAT || kind == H5T_INTEGER);
  }

  std::array<hsize_t, H5S_MAX_RANK> sizes{};
  int rank = 0;
  std::size_t count = 0;
  H5T_class_t kind = H5T_NO_CLASS;
};

Matrix Numbers(const Handle& dataset, const Contents& contents) {
  if (!contents.HasNumbers()) return {};
  Budget::Draw(contents.count, sizeof(double));
  Matrix matrix{contents.sizes[contents.rank - 1], std::vector<double>(contents.count)};
  Require(H5Dread(dataset.id(), H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT,
                  matrix.values.data()));
  return matrix;
}

Matrix MiddleColumn(const Handle& dataset, const Contents& contents) {
  if (!contents.HasNumbers() || contents.rank != 2) return {};
  const std::array<hsize_t, 2> start{contents.sizes[0] / 2, 0};
  const std::array<hsize_t, 2> size{1, contents.sizes[1]};
  const Handle from(H5Dget_space(dataset.id()));
  const Handle to(H5Screate_simple(2, size.data(), nullptr));
  Require(
      H5Sselect_hyperslab(from.id(), H5S_SELECT_SET, start.data(), nullptr, size.data(), nullptr));
  Budget::Draw(size[1], sizeof(double));
  Matrix column{size[1], std::vector<double>(size[1])};
  Require(H5Dread(dataset.id(), H5T_NATIVE_DOUBLE, to.id(), from.id(), H5P_DEFAULT,
                  column.values.data()));
  return column;
}

bool IsText(const Handle& dataset) {
  // Logical values have this attribute too, and take one byte.
  return H5Aexists(dataset.id(), "MATLAB_int_decode") > 0 &&
         H5Tget_size(Handle(H5Dget_type(dataset.id())).id()) > 1;
}

template <class Visit>
void ForEachReferred(const Handle& dataset, const Contents& contents, const Visit& visit) {
  if (contents.kind != H5T_REFERENCE) return;
  Budget::Draw(contents.count, kVisitBytes);
  std::vector<hobj_ref_t> references(contents.count);
  Require(H5Dread(dataset.id(), H5T_STD_REF_OBJ, H5S_ALL, H5S_ALL, H5P_DEFAULT, references.data()));
  for (const hobj_ref_t& reference : references) {
    visit(Handle(H5Rdereference2(dataset.id(), H5P_DEFAULT, H5R_OBJECT, &reference)));
  }
}

// A cell may hold a cell of texts in turn, which are then parted by line ends.
void AddText(const Handle& cell, bool may_nest, std::vector<double>& characters) {
  const Contents contents(cell);
  if (contents.HasNumbers() && IsText(cell)) AddRows(Numbers(cell, contents), '\n', characters);
  if (!may_nest) return;
  ForEachReferred(cell, contents, [&](const Handle& inner) {
    AddText(inner, /*may_nest=*/false, characters);
    characters.push_back('\n');
  });
}

// `may_branch` allows one array of structs on the way, so that references cannot lead in a circle.
void Gather(const Handle& object, std::string_view path, bool may_branch, Matrix& gathered) {
  if (!path.empty() && object.Is(H5I_GROUP)) {
    const std::string name(path.substr(0, path.find('.')));
    Gather(Handle(H5Oopen(object.id(), name.c_str(), H5P_DEFAULT)),
           path.substr(std::min(path.size(), name.size() + 1)), may_branch, gathered);
    return;
  }
  const Contents contents(object);
  if (may_branch && contents.kind == H5T_REFERENCE) {
    ForEachReferred(object, contents, [&](const Handle& item) {
      Gather(item, path, /*may_branch=*/false, gathered);
    });
  } else {
    const bool fits = path.empty() && contents.count == gathered.rows;
    AddColumn(gathered, fits ? Numbers(object, contents).values : std::vector<double>());
  }
}

Matrix FetchFrom(const Handle& root, const Field& field) {
  Matrix matrix{field.rows, {}};
  if (field.part == Field::kEach) {
    Gather(root, field.path, /*may_branch=*/true, matrix);
    return matrix;
  }
  const Handle object(H5Oopen(root.id(), ReplaceAll(field.path, ".", "/").c_str(), H5P_DEFAULT));
  const Contents contents(object);
  if (field.part == Field::kMiddleColumn) return MiddleColumn(object, contents);
  if (field.part == Field::kWhole) {
    return contents.HasNumbers() && !IsText(object) ? Numbers(object, contents) : Matrix();
  }
  if (contents.HasNumbers() && IsText(object)) AddRows(Numbers(object, contents), 0, matrix.values);
  ForEachReferred(object, contents, [&](const Handle& cell) {
    AddText(cell, /*may_nest=*/true, matrix.values);
    matrix.values.push_back(0);
  });
  return matrix;
}

}  // namespace

Fetch OpenHdf5(const char* path) {
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  // MATLAB writes no links to other files and needs no plug-ins.
  H5Lunregister(H5L_TYPE_EXTERNAL);
  H5PLset_loading_state(0);
  const Handle access(H5Pcreate(H5P_FILE_ACCESS));
  H5Pset_file_locking(access.id(), false, true);  // A share that cannot lock is still to be read.
  // A dense map is a hundred thousand tiny objects, each read once. A cache that grows for them
  // only slows the allocator, and a system call for each costs more than reading a modest file
  // whole.
  H5AC_cache_config_t cache{};
  cache.version = H5AC__CURR_CACHE_CONFIG_VERSION;
  H5Pget_mdc_config(access.id(), &cache);
  cache.set_initial_size = true;
  cache.initial_size = cache.min_size = cache.max_size = kCacheBytes;
  H5Pset_mdc_config(access.id(), &cache);
  if (std::filesystem::file_size(path) < kModestFileBytes) H5Pset_fapl_core(access.id(), 1, false);
  const hid_t file = H5Fopen(path, H5F_ACC_RDONLY, access.id());
  if (file < 0) throw ReadError("damaged");
  return [root = std::make_shared<Handle>(H5Gopen2(file, "/", H5P_DEFAULT))](const Field& field) {
    return FetchFrom(*root, field);
  };
}

}  // namespace nexttouch::formats
