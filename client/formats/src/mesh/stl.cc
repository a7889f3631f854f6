// STL, as text or binary.

#include <array>
#include <cstdint>

#include "client/formats/src/mesh/mesh_file.h"
#include "client/formats/src/reader.h"
#include "client/formats/src/scanner.h"
#include "client/triangles.h"

namespace nexttouch::formats {
namespace {

constexpr std::size_t kTitleBytes = 80;
constexpr std::size_t kHeaderBytes = 84;
constexpr std::size_t kFacetBytes = 50;
constexpr NumberType kFloat{NumberType::kFloat, 4};

// Reads x, y and z, and gives the vertex's index. STL repeats a vertex for each triangle that uses
// it, and a surface hangs together only once the copies are one.
double TakeVertex(Scanner& scanner, Welder& welder, MeshFile& mesh) {
  const Point point{scanner.Number(kFloat), scanner.Number(kFloat), scanner.Number(kFloat)};
  const std::uint32_t index = welder.Weld(point, mesh.points.size());
  if (index == mesh.points.size()) mesh.points.push_back(point);
  return index;
}

// The size that a binary file with this start would have, or 0.
std::size_t AnnouncedBytes(std::string_view start) {
  if (start.size() < kHeaderBytes) return 0;
  Scanner count(start.substr(kTitleBytes), Storage::kLittleEndian);
  return kHeaderBytes +
         kFacetBytes * static_cast<std::size_t>(count.Number({NumberType::kUnsigned, 4}));
}

// A binary file may start with "solid" too, but its count holds a zero byte.
bool IsText(File& file) {
  const std::string start = Lower(Trim(file.Head()).substr(0, 1024));
  return start.starts_with("solid") && (Contains(start, "facet") || Contains(start, "endsolid")) &&
         !Contains(start, std::string_view("\0", 1));
}

// Binary STL has no mark, so it is told by its name or by its size.
bool IsBinaryStl(File& file) {
  const std::size_t announced = AnnouncedBytes(file.FirstBytes());
  if (announced <= kHeaderBytes || announced > kMaxBytes) return false;
  if (file.NameBefore(".stl")) return true;
  if (!file.disk_path().empty()) return std::filesystem::file_size(file.disk_path()) == announced;
  return file.name().empty() && file.Bytes().size() == announced;
}

MeshFile ParseBinary(std::string_view bytes) {
  if (bytes.size() < AnnouncedBytes(bytes)) {
    throw ReadError("the STL file ends too soon. Copy or export it again");
  }
  if (bytes.size() >= AnnouncedBytes(bytes) + kFacetBytes) {
    throw ReadError("more triangles follow than the STL header announces. Export it again");
  }
  MeshFile mesh;
  mesh.remarks = bytes.substr(0, kTitleBytes);
  Welder welder;
  for (bytes.remove_prefix(kHeaderBytes); bytes.size() >= kFacetBytes;
       bytes.remove_prefix(kFacetBytes)) {
    Scanner corners(bytes.substr(3 * kFloat.bytes), Storage::kLittleEndian);  // After the normal.
    const auto take = [&] { return TakeVertex(corners, welder, mesh); };
    mesh.AddPolygon(std::array{take(), take(), take()});
  }
  return mesh;
}

MeshFile ParseText(std::string_view content) {
  MeshFile mesh;
  Welder welder;
  std::vector<double> corners;
  std::string keyword;
  for (Scanner scanner(content); !scanner.AtEnd();) {
    keyword = Lower(scanner.Word());
    if (keyword == "vertex") {
      corners.push_back(TakeVertex(scanner, welder, mesh));
    } else if (keyword == "endloop") {
      mesh.AddPolygon(corners);
      corners.clear();
    } else if (keyword == "solid") {
      mesh.StartObject(scanner.Line());
      mesh.remarks += mesh.objects.back().name;
    } else if (!IsOneOf(keyword, {"facet", "outer", "endfacet", "endsolid", "color"})) {
      scanner.Fail("expected an STL keyword and found " + Quoted(keyword));
    } else if (!scanner.AtEnd()) {
      scanner.Line();
    }
  }
  if (keyword != "endsolid") throw ReadError("the STL file ends too soon. Copy or export it again");
  return mesh;
}

std::vector<Draft> ReadStl(File& file, const ReadOptions& options) {
  MeshFile mesh = IsText(file) ? ParseText(file.Content()) : ParseBinary(file.Bytes());
  return Only(FromMeshFile("stl", std::move(mesh), options));
}

}  // namespace

const Format kStlFormat{[](File& file) { return IsText(file) || IsBinaryStl(file); }, ReadStl};

}  // namespace nexttouch::formats
