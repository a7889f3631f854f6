#pragma once

#include <cstdint>
#include <string_view>
#include <utility>
#include <vector>

#include "client/formats/src/file.h"
#include "nexttouch/formats/read.h"

namespace nexttouch::formats {

// The file is sound but holds no map. In a folder or an archive it is passed over.
class WrongKind : public ReadError {
 public:
  using ReadError::ReadError;
};

// What one file gives. Vendors spread a map over several files.
struct Part {
  Recording recording;
  std::uint32_t number = 0;  // Among the files that share a map's points, from 1; or 0.
  std::uint32_t total = 0;   // How many such files the map has, if the file says.
};

inline std::vector<Part> OnePart(Recording recording) {
  std::vector<Part> parts;
  parts.push_back({std::move(recording)});
  return parts;
}

// One format.
struct Reader {
  bool (*recognises)(std::string_view head);
  std::vector<Part> (*read)(File& file, const ReadOptions& options);  // Throws ReadError.
};

extern const Reader kCartoMeshReader;
extern const Reader kCartoPointsReader;
extern const Reader kEnsiteGeometryReader;
extern const Reader kEnsitePrecisionReader;
extern const Reader kEnsiteXReader;
extern const Reader kMatlabReader;
extern const Reader kPlyReader;
extern const Reader kTableReader;
extern const Reader kVtkReader;
// Formats that are not read. Throws WrongKind, saying what the file is and what to export instead.
extern const Reader kForeignReader;

const Reader& ReaderFor(std::string_view head);

}  // namespace nexttouch::formats
