// STL, as text or binary.

#include <array>
#include <cstdint>

#include "client/formats/src/budget.h"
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
  if (index == mesh.points.size()) {
    Budget::Draw(Welder::kBytesPerPlace);
    Push(mesh.points, point);
  }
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

// Writers that stream their triangles leave the count at 0, or at the largest number.
bool IsUncounted(std::size_t announced_bytes) {
  return announced_bytes == kHeaderBytes || announced_bytes > kMaxBytes;
}

bool HoldsWholeFacets(std::size_t bytes) {
  return bytes > kHeaderBytes && (bytes - kHeaderBytes) % kFacetBytes == 0;
}

// Binary STL has no mark, so it is told by its name or by its size.
bool IsBinaryStl(File& file) {
  const std::size_t announced = AnnouncedBytes(file.FirstBytes());
  const bool named = file.NameBefore(".stl").has_value();
  if (announced == 0 || (!named && announced > kMaxBytes)) return false;
  if (named && !IsUncounted(announced)) return true;
  if (!named && !file.name().empty() && (file.disk_path().empty() || IsUncounted(announced)))
    return false;
  const std::size_t size =
      file.disk_path().empty() ? file.Bytes().size() : std::filesystem::file_size(file.disk_path());
  if (!IsUncounted(announced)) return size == announced;
  return HoldsWholeFacets(size) && IsBinary(file.FirstBytes().substr(kHeaderBytes));
}

MeshFile ParseBinary(std::string_view bytes) {
  const std::size_t announced = AnnouncedBytes(bytes);
  if (bytes.size() < announced && !IsUncounted(announced)) {
    throw ReadError("the STL file ends too soon. Copy or export it again");
  }
  if (bytes.size() >= announced + kFacetBytes && !IsUncounted(announced)) {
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
      PushOfLine(corners, TakeVertex(scanner, welder, mesh));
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
  const bool is_text = IsText(file);
  Draft map =
      FromMeshFile("stl", is_text ? ParseText(file.Content()) : ParseBinary(file.Bytes()), options);
  if (!is_text && IsUncounted(AnnouncedBytes(file.Bytes()))) {
    map.Note(
        "Its header does not count the triangles, so it cannot be told whether all are there.");
  }
  return Only(std::move(map));
}

}  // namespace

const Format kStlFormat{[](File& file) { return IsText(file) || IsBinaryStl(file); }, ReadStl};

}  // namespace nexttouch::formats
