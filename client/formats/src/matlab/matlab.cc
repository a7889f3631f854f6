// MATLAB files, classic and v7.3. What they hold is for openep.cc and rhythmia.cc to say.

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <sstream>

#include "client/formats/src/budget.h"
#include "client/formats/src/matlab/arrays.h"
#include "client/formats/src/reader.h"

namespace nexttouch::formats {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kLittleClassic = "\0\1IM"sv;
constexpr std::string_view kBigClassic = "\1\0MI"sv;
constexpr std::string_view kHdf5 = "\0\2IM"sv;

std::string_view Version(std::string_view head) {
  return head.size() < kMatlabHeaderBytes ? "" : head.substr(kMatlabHeaderBytes - 4, 4);
}

// HDF5 is given a file on disk, so one from an archive or a pipe is put there for a moment.
class ScratchCopy {
 public:
  explicit ScratchCopy(std::string_view bytes)
      : path_(std::filesystem::temp_directory_path() / "nexttouch-XXXXXX") {
    const int descriptor = mkstemp(path_.data());
    if (descriptor >= 0) close(descriptor);
    if (descriptor < 0 || !(std::ofstream(path_, std::ios::binary) << bytes << std::flush)) {
      unlink(path_.c_str());
      throw ReadError("could not write a temporary copy of the MATLAB file. Give it unpacked");
    }
  }
  ScratchCopy(const ScratchCopy&) = delete;
  ScratchCopy& operator=(const ScratchCopy&) = delete;
  ~ScratchCopy() { unlink(path_.c_str()); }

  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  std::string path_;
};

Draft Interpret(const Fetch& fetch, const ReadOptions& options) {
  if (auto map = ReadOpenEp(fetch, options)) return std::move(*map);
  if (auto map = ReadRhythmia(fetch, options)) return std::move(*map);
  throw WrongKind(
      "this MATLAB file holds no map in OpenEP's `userdata` or Rhythmia's `data`. Save the points "
      "as CSV, as in `writetable(table(x, y, z, lat), 'points.csv')`");
}

bool IsMatlab(File& file) {
  return IsOneOf(Version(file.FirstBytes()), {kLittleClassic, kBigClassic, kHdf5});
}

std::vector<Draft> ReadMatlab(File& file, const ReadOptions& options) {
  const std::string version(Version(file.FirstBytes()));
  const std::filesystem::path& path = file.disk_path();
  if (version == kHdf5) {
    if (!path.empty()) return Only(Interpret(OpenGuarded(path, OpenHdf5), options));
    const ScratchCopy copy(file.Bytes());
    return Only(Interpret(OpenGuarded(copy.path(), OpenHdf5), options));
  }
  // On disk it may be over the limit, as its signals are not kept.
  if (path.empty()) Budget::Draw(file.Bytes().size());
  std::ifstream on_disk(path, std::ios::binary);
  std::istringstream in_memory(std::string(path.empty() ? file.Bytes() : ""));
  std::istream& bytes = path.empty() ? static_cast<std::istream&>(in_memory) : on_disk;
  return Only(Interpret(OpenClassic(bytes, version == kBigClassic), options));
}

}  // namespace

const Format kMatlabFormat{IsMatlab, ReadMatlab};

bool HasNumbers(const Matrix& matrix) {
  return std::ranges::any_of(matrix.values, [](double value) { return std::isfinite(value); });
}

void AddColumn(Matrix& gathered, const std::vector<double>& column) {
  MakeRoom(gathered.values, gathered.rows);
  if (column.size() == gathered.rows) {
    gathered.values.insert(gathered.values.end(), column.begin(), column.end());
  } else {
    gathered.values.insert(gathered.values.end(), gathered.rows, kNan);
  }
}

void AddRows(const Matrix& text, double end_mark, std::vector<double>& characters) {
  for (std::size_t row = 0; row < text.rows && text.columns() > 0; ++row) {
    for (std::size_t column = 0; column < text.columns(); ++column) {
      if (text.At(row, column) != 0) Push(characters, text.At(row, column));
    }
    Push(characters, end_mark);
  }
}

std::optional<bool> WantsUnipolar(Draft& map) {
  map.lat_name_heeded = true;
  const std::string name = Lower(map.options.lat_name);
  if (Contains(name, "uni")) return true;
  if (Contains(name, "bip")) return false;
  if (!IsOneOf(name, {"", "lat"})) {
    map.time_doubt = "--lat-name is " + Quoted(map.options.lat_name) +
                     ", and in a MATLAB export must be bipolar or unipolar";
  }
  return std::nullopt;
}

std::vector<double> Triples(const Matrix& matrix, bool in_rows) {
  if (matrix.values.empty()) return {};
  Budget::Draw(matrix.values.size(), sizeof(double));
  if (matrix.rows == 3 && (!in_rows || matrix.columns() != 3)) return matrix.values;
  if (matrix.columns() != 3) throw ReadError("a matrix of positions or triangles is not N x 3");
  std::vector<double> triples(3 * matrix.rows);
  for (std::size_t i = 0; i < triples.size(); ++i) triples[i] = matrix.At(i / 3, i % 3);
  return triples;
}

}  // namespace nexttouch::formats
