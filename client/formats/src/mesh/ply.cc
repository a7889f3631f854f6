// PLY, as text or binary in either byte order.

#include <algorithm>

#include "client/formats/src/budget.h"
#include "client/formats/src/mesh/mesh_file.h"
#include "client/formats/src/reader.h"
#include "client/formats/src/scanner.h"

namespace nexttouch::formats {
namespace {

constexpr std::size_t kRemarkBytes = 1 << 16;

struct Property {
  std::string name;
  NumberType type;
  std::optional<NumberType> count_type{};  // Set for a list.
};

struct Element {
  std::string name;
  std::uint64_t count = 0;
  std::vector<Property> properties{};
};

Storage ToStorage(const Scanner& scanner, std::string_view word) {
  if (word == "binary_little_endian") return Storage::kLittleEndian;
  if (word == "binary_big_endian") return Storage::kBigEndian;
  if (word != "ascii") scanner.Fail(Quoted(word) + " is not a PLY format");
  return Storage::kText;
}

Property ToProperty(const Scanner& scanner, const std::vector<std::string_view>& words) {
  if (words.size() == 3) return {RepairUtf8(words[2]), scanner.ToType(words[1])};
  if (words.size() != 5 || words[1] != "list") scanner.Fail("this is not a PLY property");
  return {RepairUtf8(words[4]), scanner.ToType(words[3]), scanner.ToType(words[2])};
}

std::vector<Element> ReadHeader(Scanner& scanner, std::string& remarks) {
  std::vector<Element> elements;
  Storage storage = Storage::kText;
  scanner.LineOfWords();
  for (auto words = scanner.LineOfWords(); words[0] != "end_header";
       words = scanner.LineOfWords()) {
    if (words[0] == "format" && words.size() > 1) {
      storage = ToStorage(scanner, words[1]);
    } else if (words[0] == "element" && words.size() == 3) {
      Push(elements, {Lower(words[1]), scanner.ToCount(words[2])});
    } else if (words[0] == "property" && !elements.empty()) {
      Push(elements.back().properties, ToProperty(scanner, words));
    } else if (!IsOneOf(words[0], {"format", "element", "property"}) && !ParseNumber(words[0])) {
      // Some writers leave out the word "comment".
      for (const std::string_view word : words)
        remarks.append(word.substr(0, kRemarkBytes)).append(" ");
      remarks.resize(std::min(remarks.size(), kRemarkBytes));
    } else {
      scanner.Fail(Quoted(words[0]) + " does not belong in a PLY header");
    }
  }
  scanner.set_storage(storage);
  return elements;
}

// Returns the element's plain properties, and adds its faces to `mesh`.
std::vector<Array> ReadElement(Scanner& scanner, const Element& element, MeshFile& mesh) {
  const bool is_face = element.name == "face";
  std::vector<Array> columns;
  for (const Property& property : element.properties) {
    if (!property.count_type) Push(columns, {.name = property.name, .on_cells = is_face});
  }
  if (element.properties.empty()) return columns;
  for (std::uint64_t row = 0; row < element.count; ++row) {
    auto column = columns.begin();
    for (const Property& property : element.properties) {
      if (!property.count_type) {
        Push((column++)->values, scanner.Number(property.type));
        continue;
      }
      const auto list = scanner.Numbers(scanner.Count(*property.count_type), property.type);
      if (is_face && property.name.starts_with("vertex_ind")) {
        mesh.cells.Add(CellType::kPolygon, list);
      }
    }
  }
  return columns;
}

std::vector<double> TakeAxis(std::vector<Array>& columns, std::string_view axis) {
  const auto column =
      std::ranges::find_if(columns, [&](const Array& array) { return Lower(array.name) == axis; });
  if (column == columns.end()) {
    throw ReadError("the PLY file's vertices have no property " + Quoted(axis));
  }
  std::vector<double> values = std::move(column->values);
  columns.erase(column);
  return values;
}

std::vector<Draft> ReadPly(File& file, const ReadOptions& options) {
  Scanner scanner(file.Content());
  MeshFile mesh;
  std::vector<Array> on_vertices;
  for (const Element& element : ReadHeader(scanner, mesh.remarks)) {
    if (element.name == "tristrips") {
      throw WrongKind("this PLY file holds strips. Save it with plain faces, as MeshLab does");
    }
    std::vector<Array> columns = ReadElement(scanner, element, mesh);
    if (element.name == "vertex") {
      on_vertices = std::move(columns);
    } else if (element.name == "face") {
      mesh.arrays = std::move(columns);
    }
  }
  if (!scanner.AtEnd()) scanner.Fail("more data follows than the PLY header announces");
  const auto x = TakeAxis(on_vertices, "x");
  const auto y = TakeAxis(on_vertices, "y");
  const auto z = TakeAxis(on_vertices, "z");
  for (std::size_t i = 0; i < x.size(); ++i) Push(mesh.points, {x[i], y[i], z[i]});
  std::ranges::move(on_vertices, std::back_inserter(mesh.arrays));

  const bool from_vtk = Contains(mesh.remarks, "VTK generated");
  Draft draft = FromMeshFile("ply", std::move(mesh), options);
  if (from_vtk && draft.vertex_lat_ms.empty()) {
    draft.Note("VTK and ParaView drop LAT when they write this format. Their .vtp keeps it.");
  }
  return Only(std::move(draft));
}

bool IsPly(File& file) { return Trim(Lines(Trim(file.Head())).Next().value_or("")) == "ply"; }

}  // namespace

const Format kPlyFormat{IsPly, ReadPly};

}  // namespace nexttouch::formats
