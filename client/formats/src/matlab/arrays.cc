#include "client/formats/src/matlab/arrays.h"

#include <fcntl.h>
#include <matio.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <fstream>
#include <map>
#include <memory>

#include "client/formats/src/file.h"
#include "nexttouch/formats/read.h"

namespace nexttouch::formats {
namespace {

constexpr std::size_t kBestCompression = 1032;  // Deflate's limit.
constexpr std::size_t kWorkingBytes = std::size_t{256} << 20U;
constexpr std::size_t kSlowestBytesPerSecond = 10'000;

// What follows, up to RunChild, runs in the child, which leaves memory to the system to free.
[[noreturn]] void GiveUp() { _exit(1); }

template <class Stored>
std::vector<double> Widen(const matvar_t& variable, std::size_t count) {
  if (!variable.data || variable.nbytes < count * sizeof(Stored)) GiveUp();
  const auto* const first = static_cast<const Stored*>(variable.data);
  return {first, first + count};
}

std::vector<double> Values(const matvar_t& variable, std::size_t count) {
  switch (variable.class_type) {
    case MAT_C_DOUBLE:
      return Widen<double>(variable, count);
    case MAT_C_SINGLE:
      return Widen<float>(variable, count);
    case MAT_C_INT8:
      return Widen<std::int8_t>(variable, count);
    case MAT_C_UINT8:
      return Widen<std::uint8_t>(variable, count);
    case MAT_C_INT16:
      return Widen<std::int16_t>(variable, count);
    case MAT_C_UINT16:
      return Widen<std::uint16_t>(variable, count);
    case MAT_C_INT32:
      return Widen<std::int32_t>(variable, count);
    case MAT_C_UINT32:
      return Widen<std::uint32_t>(variable, count);
    case MAT_C_INT64:
      return Widen<std::int64_t>(variable, count);
    default:
      return Widen<std::uint64_t>(variable, count);
  }
}

std::size_t ElementCount(const matvar_t* variable) {
  return variable && variable->rank == 2 ? variable->dims[0] * variable->dims[1] : 0;
}

Matrix Load(mat_t* file, matvar_t* variable) {
  const std::size_t count = ElementCount(variable);
  if (count == 0 || variable->class_type < MAT_C_DOUBLE || variable->class_type > MAT_C_UINT64 ||
      variable->isComplex != 0) {
    return {};
  }
  if (!variable->data && Mat_VarReadDataAll(file, variable) != 0) GiveUp();
  return {variable->dims[0], Values(*variable, count)};
}

// The fields at `path` below `variable`, one for each struct on the way. Null where one is missing.
void Collect(matvar_t* variable, std::string_view path, std::vector<matvar_t*>& found) {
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

Matrix Fetch(mat_t* file, const std::map<std::string, matvar_t*>& roots, const FieldPath& field) {
  const std::string name(field.path.substr(0, field.path.find('.')));
  if (!roots.contains(name)) return {};
  std::vector<matvar_t*> found;
  Collect(roots.at(name), field.path.substr(name.size()), found);
  if (field.width == 0) return found.size() == 1 ? Load(file, found[0]) : Matrix{};
  Matrix gathered{field.width, {}};
  for (matvar_t* const variable : found) {
    std::vector<double> column = Load(file, variable).values;
    if (column.size() != field.width) column.assign(field.width, kNan);
    gathered.values.insert(gathered.values.end(), column.begin(), column.end());
  }
  return gathered;
}

void Limit(int resource, rlim_t most) {
  const rlimit limit{most, most};
  setrlimit(resource, &limit);  // Fails only where a lower limit holds already.
}

[[noreturn]] void RunChild(const char* path, std::size_t file_bytes,
                           std::span<const FieldPath> fields, int pipe_end) noexcept {
  std::size_t pages_in_use = 0;
  std::ifstream("/proc/self/statm") >> pages_in_use;
  Limit(RLIMIT_AS, pages_in_use * getpagesize() + kWorkingBytes + kBestCompression * file_bytes);
  Limit(RLIMIT_CPU, 20 + file_bytes / kSlowestBytesPerSecond);
  Limit(RLIMIT_CORE, 0);
  dup2(open("/dev/null", O_WRONLY), STDERR_FILENO);

  mat_t* const file = Mat_Open(path, MAT_ACC_RDONLY);
  std::FILE* const out = fdopen(pipe_end, "wb");
  if (!file || !out) GiveUp();
  std::map<std::string, matvar_t*> roots;
  while (matvar_t* const variable = Mat_VarReadNextInfo(file)) {
    if (variable->name) roots.emplace(variable->name, variable);
  }
  for (const FieldPath& field : fields) {
    const Matrix matrix = Fetch(file, roots, field);
    const std::array shape{matrix.rows, matrix.values.size()};
    std::fwrite(shape.data(), sizeof shape, 1, out);
    if (shape[1] > 0) std::fwrite(matrix.values.data(), sizeof(double), shape[1], out);
  }
  std::fflush(out);
  _exit(0);
}

// As many as arrive whole.
std::vector<Matrix> Receive(std::FILE* in, std::size_t budget_bytes) {
  std::vector<Matrix> matrices;
  std::array<std::size_t, 2> shape{};
  while (std::fread(shape.data(), sizeof shape, 1, in) == 1) {
    const auto [rows, count] = shape;
    if (count > budget_bytes / sizeof(double)) break;
    budget_bytes -= count * sizeof(double);
    Matrix matrix{rows, std::vector<double>(count)};
    if (count > 0 && std::fread(matrix.values.data(), sizeof(double), count, in) != count) break;
    matrices.push_back(std::move(matrix));
  }
  return matrices;
}

}  // namespace

std::vector<Matrix> FetchFields(const std::filesystem::path& file,
                                std::span<const FieldPath> paths) {
  const std::size_t file_bytes = std::filesystem::file_size(file);
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) throw ReadError("too many files are open");
  const pid_t child = fork();
  if (child == 0) {
    close(ends[0]);
    RunChild(file.c_str(), file_bytes, paths, ends[1]);
  }
  close(ends[1]);
  std::vector<Matrix> matrices;
  if (std::FILE* const in = fdopen(ends[0], "rb")) {
    matrices = Receive(in, kMaxBytes);
    std::fclose(in);
  }
  if (child < 0) throw ReadError("could not start a process to read MATLAB data");
  while (waitpid(child, nullptr, 0) < 0 && errno == EINTR) {
  }
  if (matrices.size() != paths.size()) {
    throw ReadError("the MATLAB file is damaged, or its map is over the limit of 1 GiB");
  }
  return matrices;
}

}  // namespace nexttouch::formats
