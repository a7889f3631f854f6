// MATLAB files, classic and v7.3. What they hold is for openep.cc and rhythmia.cc to say.

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>

#include "client/formats/src/matlab/arrays.h"
#include "client/formats/src/reader.h"
#include "client/formats/src/scanner.h"

namespace nexttouch::formats {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t kHeaderBytes = 128;
constexpr std::string_view kLittleClassic = "\0\1IM"sv;
constexpr std::string_view kBigClassic = "\1\0MI"sv;
constexpr std::string_view kHdf5 = "\0\2IM"sv;

std::string_view Version(std::string_view head) {
  return head.size() < kHeaderBytes ? "" : head.substr(kHeaderBytes - 4, 4);
}

// The libraries read only from disk, so a file from an archive or a pipe is put there for a moment.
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

// matio fills what is missing from a classic file with zeros, which would pass for readings.
void RequireWhole(const std::filesystem::path& path, std::string_view version) {
  if (version == kHdf5) return;
  const std::uintmax_t size = std::filesystem::file_size(path);
  std::ifstream in(path, std::ios::binary);
  std::string tag(8, '\0');  // A variable's type, then its length.
  for (std::uintmax_t at = kHeaderBytes; at + tag.size() <= size;) {
    in.seekg(static_cast<std::streamoff>(at)).read(tag.data(), std::ssize(tag));
    Scanner length(std::string_view(tag).substr(4),
                   version == kBigClassic ? Storage::kBigEndian : Storage::kLittleEndian);
    at += tag.size() + static_cast<std::uintmax_t>(length.Number({NumberType::kUnsigned, 4}));
    if (at > size) throw ReadError("the MATLAB file ends too soon. Copy or export it again");
  }
}

Draft ReadFromDisk(const std::filesystem::path& path, std::string_view version,
                   const ReadOptions& options) {
  RequireWhole(path, version);
  const Fetch fetch = OpenGuarded(path, version == kHdf5 ? OpenHdf5 : OpenClassic);
  if (auto map = ReadOpenEp(fetch, options)) return std::move(*map);
  if (auto map = ReadRhythmia(fetch, options)) return std::move(*map);
  throw WrongKind(
      "this MATLAB file holds no map in OpenEP's `userdata` or Rhythmia's `data`, or is damaged. "
      "Save the points "
      "as CSV, as in `writetable(table(x, y, z, lat), 'points.csv')`");
}

bool IsMatlab(File& file) {
  return IsOneOf(Version(file.FirstBytes()), {kLittleClassic, kBigClassic, kHdf5});
}

std::vector<Draft> ReadMatlab(File& file, const ReadOptions& options) {
  const std::string version(Version(file.FirstBytes()));
  if (!file.disk_path().empty()) return Only(ReadFromDisk(file.disk_path(), version, options));
  return Only(ReadFromDisk(ScratchCopy(file.Bytes()).path(), version, options));
}

}  // namespace

const Format kMatlabFormat{IsMatlab, ReadMatlab};

bool HasNumbers(const Matrix& matrix) {
  return std::ranges::any_of(matrix.values, [](double value) { return std::isfinite(value); });
}

void AddColumn(Matrix& gathered, const std::vector<double>& column) {
  if (column.size() == gathered.rows) {
    gathered.values.insert(gathered.values.end(), column.begin(), column.end());
  } else {
    gathered.values.insert(gathered.values.end(), gathered.rows, kNan);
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
  if (matrix.rows == 3 && (!in_rows || matrix.columns() != 3)) return matrix.values;
  if (matrix.columns() != 3) throw ReadError("a matrix of positions or triangles is not N x 3");
  std::vector<double> triples(3 * matrix.rows);
  for (std::size_t i = 0; i < triples.size(); ++i) triples[i] = matrix.At(i / 3, i % 3);
  return triples;
}

}  // namespace nexttouch::formats
