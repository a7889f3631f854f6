// Legacy VTK, versions 2 to 5.1.

#include <algorithm>
#include <array>
#include <charconv>
#include <span>

#include "client/formats/src/assembly.h"
#include "client/formats/src/reader.h"
#include "client/formats/src/scanner.h"
#include "client/formats/src/text.h"

namespace nexttouch::formats {
namespace {

constexpr NumberType kByte{NumberType::kUnsigned, 1};
constexpr NumberType kInt{NumberType::kSigned, 4};

// VTK's numbers for the cell types that matter here.
enum CellType : std::uint8_t { kPolyLine = 4, kTriangle = 5, kStrip = 6, kPolygon = 7, kQuad = 9 };

// Cell i has the corners from offsets[i] up to offsets[i + 1].
struct Cells {
  [[nodiscard]] std::size_t size() const { return offsets.empty() ? 0 : offsets.size() - 1; }
  std::span<const double> operator[](std::size_t i) const {
    const auto first = static_cast<std::size_t>(offsets[i]);
    return std::span(corners).subspan(first, static_cast<std::size_t>(offsets[i + 1]) - first);
  }

  std::vector<double> offsets;
  std::vector<double> corners;
};

// VTK writes a space in a name as %20.
std::string Unescape(std::string_view name) {
  std::string plain;
  for (std::size_t i = 0; i < name.size(); ++i) {
    unsigned char byte = 0;
    const bool escaped =
        name[i] == '%' && i + 2 < name.size() &&
        std::from_chars(&name[i + 1], &name[i + 1] + 2, byte, 16).ptr == &name[i + 1] + 2;
    plain += escaped ? static_cast<char>(byte) : name[i];
    if (escaped) i += 2;
  }
  return RepairUtf8(plain);
}

class VtkParser {
 public:
  explicit VtkParser(std::string_view content) : scanner_(content) {}

  Recording Parse(const ReadOptions& options) {
    ReadPreamble();
    while (!scanner_.AtEnd()) ReadSection();
    if (grid_cells_.size() > 0) scanner_.Fail("the file ends before CELL_TYPES");
    if (surface_.triangles.empty() && other_cells_ > 0) {
      throw WrongKind(
          "this VTK grid has volume or curved cells and no triangles. Save its surface "
          "instead (in ParaView: Extract Surface, then Triangulate)");
    }
    Recording recording = FromMeshFile("vtk", std::move(surface_), std::move(arrays_), options);
    if (other_cells_ > 0) {
      recording.notes.push_back("Left out " + Counted(other_cells_, "cell", "cells") +
                                " of volume or curved type.");
    }
    if (recording.vertex_lat_ms.empty() && !cell_arrays_.empty()) {
      recording.notes.push_back("Values on cells (" + QuotedList(cell_arrays_) +
                                ") are not read. LAT has to be point data.");
    }
    return recording;
  }

 private:
  enum class Owner : std::uint8_t { kDataset, kPoints, kCells };

  void NextLine() { words_ = scanner_.LineOfWords(); }

  [[nodiscard]] std::string_view Word(std::size_t i) const {
    if (i >= words_.size()) scanner_.Fail("the line " + Quoted(words_.front()) + " is incomplete");
    return words_[i];
  }

  [[nodiscard]] std::uint64_t Count(std::size_t i) const { return scanner_.ToCount(Word(i)); }

  [[nodiscard]] NumberType Type(std::string_view word) const {
    std::string name = ReplaceAll(Lower(word), "vtktype", "");
    if (name == "float" || name == "float32") return {NumberType::kFloat, 4};
    if (name == "double" || name == "float64") return {NumberType::kFloat, 8};
    const auto kind = name.starts_with('u') ? NumberType::kUnsigned : NumberType::kSigned;
    name = ReplaceAll(ReplaceAll(ReplaceAll(name, "unsigned_", ""), "signed_", ""), "uint", "int");
    if (name == "char" || name == "int8") return {kind, 1};
    if (name == "short" || name == "int16") return {kind, 2};
    if (name == "int" || name == "int32" || name == "vtkidtype") return {kind, 4};
    if (name == "long" || name == "int64") return {kind, 8};
    scanner_.Fail(Quoted(word) + " is not a VTK number type");
  }

  void ReadPreamble() {
    scanner_.LineOfWords();
    scanner_.Line();  // The title.
    NextLine();
    const std::string storage = Lower(Word(0));
    if (storage != "ascii" && storage != "binary") scanner_.Fail("expected ASCII or BINARY");
    NextLine();
    const std::string dataset = Lower(Word(1));
    if (dataset != "polydata" && dataset != "unstructured_grid") {
      throw WrongKind("this VTK file holds " + Quoted(Word(1)) +
                      ", which is not a surface. Save a surface as POLYDATA");
    }
    if (storage == "binary") scanner_.set_storage(Storage::kBigEndian);
  }

  void ReadSection() {
    NextLine();
    const std::string keyword = Lower(Word(0));
    if (keyword == "points") {
      surface_.vertices = ToPoints(scanner_.Numbers(3 * Count(1), Type(Word(2))));
    } else if (keyword == "polygons" || keyword == "triangle_strips") {
      const Cells cells = ReadCells();
      const CellType type = keyword == "polygons" ? kPolygon : kStrip;
      for (std::size_t i = 0; i < cells.size(); ++i) AddCell(type, cells[i]);
    } else if (keyword == "vertices" || keyword == "lines") {
      ReadCells();
    } else if (keyword == "cells") {
      grid_cells_ = ReadCells();
    } else if (keyword == "cell_types") {
      ReadCellTypes();
    } else if (keyword == "point_data" || keyword == "cell_data") {
      owner_ = keyword == "point_data" ? Owner::kPoints : Owner::kCells;
      tuples_ = Count(1);
    } else if (keyword == "field") {
      ReadField();
    } else {
      ReadAttribute(keyword);
    }
    SkipMetadata();
  }

  Cells ReadCells() {
    const std::uint64_t count = Count(1);
    const std::uint64_t size = Count(2);
    return scanner_.Sees("offsets") ? ReadOffsetCells(count, size) : ReadCountedCells(count, size);
  }

  // From version 5 on.
  Cells ReadOffsetCells(std::uint64_t count, std::uint64_t size) {
    Cells cells;
    NextLine();
    cells.offsets = scanner_.Numbers(count, Type(Word(1)));
    SkipMetadata();
    NextLine();
    cells.corners = scanner_.Numbers(size, Type(Word(1)));
    const auto inside = [&](double at) { return at >= 0 && at <= static_cast<double>(size); };
    if (!std::ranges::all_of(cells.offsets, inside) || !std::ranges::is_sorted(cells.offsets)) {
      scanner_.Fail("OFFSETS does not fit CONNECTIVITY");
    }
    return cells;
  }

  // Before version 5, each cell starts with its number of corners.
  Cells ReadCountedCells(std::uint64_t count, std::uint64_t size) {
    Cells cells{{0}, {}};
    for (std::uint64_t i = 0; i < count; ++i) {
      for (std::size_t left = scanner_.Count(kInt); left > 0; --left) {
        cells.corners.push_back(scanner_.Number(kInt));
      }
      cells.offsets.push_back(static_cast<double>(cells.corners.size()));
    }
    if (cells.corners.size() + count != size)
      scanner_.Fail("the cells differ from their stated size");
    return cells;
  }

  void ReadCellTypes() {
    if (Count(1) != grid_cells_.size()) scanner_.Fail("CELL_TYPES and CELLS differ in number");
    for (std::size_t i = 0; i < grid_cells_.size(); ++i) {
      AddCell(scanner_.Number(kInt), grid_cells_[i]);
    }
    grid_cells_ = {};
  }

  void AddCell(double type, std::span<const double> corners) {
    const auto is = [&](CellType known) { return type == static_cast<double>(known); };
    if (is(kTriangle) || is(kPolygon) || is(kQuad)) {
      surface_.AddPolygon(corners);
    } else if (is(kStrip)) {
      for (std::size_t i = 0; i + 2 < corners.size(); ++i) {
        surface_.AddPolygon(std::array{corners[i + i % 2], corners[i + 1 - i % 2], corners[i + 2]});
      }
    } else if (type > static_cast<double>(kPolyLine)) {
      ++other_cells_;
    }
  }

  void ReadField() {
    for (std::uint64_t left = Count(2); left > 0; --left) {
      NextLine();
      if (Word(0) == "NULL_ARRAY") continue;
      ReadArray(Word(0), Count(1), Count(2), Word(3));
      SkipMetadata();
    }
  }

  void ReadAttribute(const std::string& keyword) {
    if (keyword == "scalars") {
      const std::string_view name = Word(1);
      const std::string_view type = Word(2);
      const std::uint64_t width = words_.size() > 3 ? Count(3) : 1;
      if (scanner_.Sees("lookup_table")) NextLine();
      ReadArray(name, width, tuples_, type);
    } else if (keyword == "color_scalars") {
      scanner_.Numbers(Count(2) * tuples_, kByte);
    } else if (keyword == "lookup_table") {
      scanner_.Numbers(4 * Count(2), kByte);
    } else if (keyword == "texture_coordinates") {
      scanner_.Numbers(Count(2) * tuples_, Type(Word(3)));
    } else if (keyword == "vectors" || keyword == "normals") {
      ReadArray(Word(1), 3, tuples_, Word(2));
    } else if (keyword == "tensors" || keyword == "tensors6") {
      ReadArray(Word(1), keyword == "tensors" ? 9 : 6, tuples_, Word(2));
    } else if (keyword == "global_ids" || keyword == "pedigree_ids" || keyword == "edge_flags") {
      ReadArray(Word(1), 1, tuples_, Word(2));
    } else {
      scanner_.Fail("expected a VTK keyword and found " + Quoted(Word(0)) +
                    ". A count further up may be too small");
    }
  }

  void ReadArray(std::string_view name, std::uint64_t width, std::uint64_t tuples,
                 std::string_view type) {
    const std::uint64_t count = width * tuples;
    if (Lower(type).ends_with("string")) {
      for (std::uint64_t i = 0; i < count; ++i) SkipString();
    } else if (Lower(type) == "bit") {
      scanner_.Numbers(scanner_.binary() ? (count + 7) / 8 : count, kByte);
    } else {
      std::vector<double> values = scanner_.Numbers(count, Type(type));
      if (width == 1 && owner_ == Owner::kCells) cell_arrays_.push_back(Unescape(name));
      if (width == 1 && owner_ == Owner::kPoints) {
        arrays_.names.push_back(Unescape(name));
        arrays_.values.push_back(std::move(values));
      }
    }
  }

  void SkipString() {
    if (!scanner_.binary()) {
      scanner_.Line();
      return;
    }
    // The top two bits say whether the length takes 8, 4, 2 or 1 bytes.
    const auto first = static_cast<unsigned char>(scanner_.Bytes(1)[0]);
    std::uint64_t length = first & 0x3FU;
    for (const char byte : scanner_.Bytes((8U >> (first >> 6U)) - 1)) {
      length = length << 8U | static_cast<unsigned char>(byte);
    }
    scanner_.Bytes(length);
  }

  // It ends at an empty line, though a component's name may be one too.
  void SkipMetadata() {
    while (scanner_.Sees("metadata") || scanner_.Sees("information ")) {
      NextLine();
      while (!scanner_.AtEnd() && !Trim(scanner_.Line()).empty()) {
      }
    }
  }

  Scanner scanner_;
  std::vector<std::string_view> words_;  // Of the latest keyword line.
  Surface surface_;
  VertexArrays arrays_;
  std::vector<std::string> cell_arrays_;
  Cells grid_cells_;  // Waiting for their types.
  std::size_t other_cells_ = 0;
  Owner owner_ = Owner::kDataset;
  std::uint64_t tuples_ = 0;
};

}  // namespace

const Reader kVtkReader{
    [](std::string_view head) { return Lower(Trim(head)).starts_with("# vtk datafile"); },
    [](File& file, const ReadOptions& options) {
      return OnePart(VtkParser(file.Content()).Parse(options));
    }};

}  // namespace nexttouch::formats
