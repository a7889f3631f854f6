// PLY, as text or binary in either byte order.

#include <algorithm>

#include "client/formats/src/assembly.h"
#include "client/formats/src/reader.h"
#include "client/formats/src/scanner.h"
#include "client/formats/src/text.h"

namespace nexttouch::formats {
namespace {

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

NumberType ToType(const Scanner& scanner, std::string_view word) {
  if (word == "float" || word == "float32") return {NumberType::kFloat, 4};
  if (word == "double" || word == "float64") return {NumberType::kFloat, 8};
  const auto kind = word.starts_with('u') ? NumberType::kUnsigned : NumberType::kSigned;
  const std::string_view name = word.substr(kind == NumberType::kUnsigned ? 1 : 0);
  if (name == "char" || name == "int8") return {kind, 1};
  if (name == "short" || name == "int16") return {kind, 2};
  if (name == "int" || name == "int32") return {kind, 4};
  if (name == "int64") return {kind, 8};
  scanner.Fail(Quoted(word) + " is not a PLY number type");
}

Storage ToStorage(const Scanner& scanner, std::string_view word) {
  if (word == "binary_little_endian") return Storage::kLittleEndian;
  if (word == "binary_big_endian") return Storage::kBigEndian;
  if (word != "ascii") scanner.Fail(Quoted(word) + " is not a PLY format");
  return Storage::kText;
}

Property ToProperty(const Scanner& scanner, const std::vector<std::string_view>& words) {
  if (words.size() == 3) return {RepairUtf8(words[2]), ToType(scanner, words[1])};
  if (words.size() != 5 || words[1] != "list") scanner.Fail("this is not a PLY property");
  return {RepairUtf8(words[4]), ToType(scanner, words[3]), ToType(scanner, words[2])};
}

std::vector<Element> ReadHeader(Scanner& scanner) {
  std::vector<Element> elements;
  Storage storage = Storage::kText;
  scanner.LineOfWords();
  for (auto words = scanner.LineOfWords(); words[0] != "end_header";
       words = scanner.LineOfWords()) {
    if (words[0] == "format" && words.size() > 1) {
      storage = ToStorage(scanner, words[1]);
    } else if (words[0] == "element" && words.size() == 3) {
      elements.push_back({Lower(words[1]), scanner.ToCount(words[2])});
    } else if (words[0] == "property" && !elements.empty()) {
      elements.back().properties.push_back(ToProperty(scanner, words));
    } else if (words[0] != "comment" && words[0] != "obj_info") {
      scanner.Fail(Quoted(words[0]) + " does not belong in a PLY header");
    }
  }
  scanner.set_storage(storage);
  return elements;
}

// Returns the element's plain properties, and adds its faces to `surface`.
VertexArrays ReadElement(Scanner& scanner, const Element& element, Surface& surface) {
  VertexArrays columns;
  for (const Property& property : element.properties) {
    if (!property.count_type) columns.names.push_back(property.name);
  }
  columns.values.resize(columns.names.size());
  if (element.properties.empty()) return columns;
  for (std::uint64_t row = 0; row < element.count; ++row) {
    auto column = columns.values.begin();
    for (const Property& property : element.properties) {
      if (!property.count_type) {
        (column++)->push_back(scanner.Number(property.type));
        continue;
      }
      const auto list = scanner.Numbers(scanner.Count(*property.count_type), property.type);
      if (element.name == "face" && property.name.starts_with("vertex_ind")) {
        surface.AddPolygon(list);
      }
    }
  }
  return columns;
}

std::vector<double> TakeAxis(VertexArrays& columns, std::string_view axis) {
  const auto index = std::ranges::find(columns.names, axis, Lower) - columns.names.begin();
  if (index == std::ssize(columns.names)) {
    throw ReadError("the PLY file's vertices have no property " + Quoted(axis));
  }
  std::vector<double> values = std::move(columns.values[index]);
  columns.names.erase(columns.names.begin() + index);
  columns.values.erase(columns.values.begin() + index);
  return values;
}

std::vector<Part> ReadPly(File& file, const ReadOptions& options) {
  Scanner scanner(file.Content());
  Surface surface;
  VertexArrays arrays;
  for (const Element& element : ReadHeader(scanner)) {
    VertexArrays columns = ReadElement(scanner, element, surface);
    if (element.name == "vertex") arrays = std::move(columns);
  }
  if (!scanner.AtEnd()) scanner.Fail("more data follows than the PLY header announces");
  const auto x = TakeAxis(arrays, "x");
  const auto y = TakeAxis(arrays, "y");
  const auto z = TakeAxis(arrays, "z");
  for (std::size_t i = 0; i < x.size(); ++i) surface.vertices.push_back({x[i], y[i], z[i]});
  return OnePart(FromMeshFile("ply", std::move(surface), std::move(arrays), options));
}

}  // namespace

const Reader kPlyReader{
    [](std::string_view head) { return Trim(Lines(Trim(head)).Next().value_or("")) == "ply"; },
    ReadPly};

}  // namespace nexttouch::formats
