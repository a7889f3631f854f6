// MATLAB files, classic and v7.3. What they hold is for openep.cc and rhythmia.cc to say.

#include <unistd.h>

#include <array>
#include <cstdlib>
#include <fstream>

#include "client/formats/src/matlab/exports.h"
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

// matio reads only from disk, so a file from an archive or a pipe is put there for a moment.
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
    Scanner length(std::string_view(tag).substr(4));
    length.set_storage(version == kBigClassic ? Storage::kBigEndian : Storage::kLittleEndian);
    at += tag.size() + static_cast<std::uintmax_t>(length.Number({NumberType::kUnsigned, 4}));
    if (at > size) throw ReadError("the MATLAB file ends too soon. Copy or export it again");
  }
}

std::vector<Part> ReadFromDisk(const std::filesystem::path& path, std::string_view version) {
  RequireWhole(path, version);
  const std::array kinds{&kOpenEpExport, &kRhythmiaExport};
  std::vector<FieldPath> fields;
  for (const MatlabExport* kind : kinds)
    fields.insert(fields.end(), kind->fields.begin(), kind->fields.end());
  const std::vector<Matrix> matrices = FetchFields(path, fields);
  std::span<const Matrix> rest = matrices;
  for (const MatlabExport* kind : kinds) {
    if (auto recording = kind->interpret(rest.first(kind->fields.size()))) {
      return OnePart(std::move(*recording));
    }
    rest = rest.subspan(kind->fields.size());
  }
  throw WrongKind(
      "this MATLAB file holds no map in OpenEP's `userdata` or Rhythmia's `data`, or is damaged. "
      "Save the points as CSV with the columns x, y, z and LAT");
}

std::vector<Part> ReadMatlab(File& file, const ReadOptions&) {
  const std::string_view version = Version(file.head());
  if (!file.disk_path().empty()) return ReadFromDisk(file.disk_path(), version);
  return ReadFromDisk(ScratchCopy(file.Bytes()).path(), version);
}

}  // namespace

std::vector<double> Triples(const Matrix& matrix, bool in_rows) {
  if (matrix.values.empty()) return {};
  if (matrix.rows == 3 && (!in_rows || matrix.columns() != 3)) return matrix.values;
  if (matrix.columns() != 3) throw ReadError("a matrix of positions or triangles is not N x 3");
  std::vector<double> triples(3 * matrix.rows);
  for (std::size_t i = 0; i < triples.size(); ++i) triples[i] = matrix.At(i / 3, i % 3);
  return triples;
}

const Reader kMatlabReader{[](std::string_view head) {
                             const std::string_view version = Version(head);
                             return version == kLittleClassic || version == kBigClassic ||
                                    version == kHdf5;
                           },
                           ReadMatlab};

}  // namespace nexttouch::formats
