// Legacy VTK, versions 2 to 5.1.

#include <charconv>

#include "client/formats/src/budget.h"
#include "client/formats/src/decoder.h"
#include "client/formats/src/mesh/mesh_file.h"
#include "client/formats/src/reader.h"
#include "client/formats/src/scanner.h"
#include "client/formats/src/surface.h"

namespace nexttouch::formats {
namespace {

constexpr NumberType kByte{NumberType::kUnsigned, 1};
constexpr NumberType kInt{NumberType::kSigned, 4};

// VTK writes a space in a name as %20.
std::string Unescape(std::string_view name) {
  Budget::Draw(name.size(), kDecodingCopies);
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

  MeshFile Parse() {
    ReadPreamble();
    while (!scanner_.AtEnd()) ReadSection();
    if (!grid_cells_.ends.empty()) scanner_.Fail("the file ends before CELL_TYPES");
    return std::move(mesh_);
  }

 private:
  enum class Owner : std::uint8_t { kDataset, kPoints, kCells };

  void NextLine() { words_ = scanner_.LineOfWords(); }

  [[nodiscard]] std::string_view Word(std::size_t i) const {
    if (i >= words_.size()) scanner_.Fail("the line " + Quoted(words_.front()) + " is incomplete");
    return words_[i];
  }

  [[nodiscard]] std::uint64_t Count(std::size_t i) const { return scanner_.ToCount(Word(i)); }

  [[nodiscard]] NumberType Type(std::size_t i) const { return scanner_.ToType(Word(i)); }

  void ReadPreamble() {
    scanner_.LineOfWords();
    mesh_.remarks = scanner_.Line();
    NextLine();
    const std::string storage = Lower(Word(0));
    if (storage != "ascii" && storage != "binary") scanner_.Fail("expected ASCII or BINARY");
    NextLine();
    const std::string dataset = Lower(Word(1));
    if (dataset != "polydata" && dataset != "unstructured_grid") {
      throw WrongKind(
          "this VTK file holds " + Quoted(Word(1)) +
          ", which is not a surface. In ParaView, apply Extract Surface or Contour, and "
          "save as .vtp, which keeps the LAT");
    }
    if (storage == "binary") scanner_.set_storage(Storage::kBigEndian);
  }

  void ReadSection() {
    NextLine();
    const std::string keyword = Lower(Word(0));
    components_ = 1;
    if (keyword == "points") {
      components_ = 3;
      mesh_.points = ToPoints(scanner_.Numbers(3 * Count(1), Type(2)));
    } else if (keyword == "polygons") {
      AddCells(CellType::kPolygon);
    } else if (keyword == "triangle_strips") {
      AddCells(CellType::kStrip);
    } else if (keyword == "vertices" || keyword == "lines") {
      AddCells(CellType::kLine);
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

  void AddCells(CellType type) {
    ReadCells().AddTo(mesh_.cells, [&](std::size_t) { return type; });
  }

  PackedCells ReadCells() {
    const std::uint64_t count = Count(1);
    const std::uint64_t size = Count(2);
    return scanner_.Sees("offsets") ? ReadOffsetCells(count, size) : ReadCountedCells(count, size);
  }

  // From version 5 on.
  PackedCells ReadOffsetCells(std::uint64_t count, std::uint64_t size) {
    PackedCells cells;
    NextLine();
    cells.ends = scanner_.Numbers(count, Type(1));
    if (count > 0) cells.ends.erase(cells.ends.begin());  // Where the first cell starts.
    SkipMetadata();
    NextLine();
    cells.corners = scanner_.Numbers(size, Type(1));
    return cells;
  }

  // Before version 5, each cell starts with its number of corners.
  PackedCells ReadCountedCells(std::uint64_t count, std::uint64_t size) {
    PackedCells cells;
    for (std::uint64_t i = 0; i < count; ++i) {
      for (std::size_t left = scanner_.Count(kInt); left > 0; --left) {
        Push(cells.corners, scanner_.Number(kInt));
      }
      Push(cells.ends, static_cast<double>(cells.corners.size()));
    }
    if (cells.corners.size() + count != size) {
      scanner_.Fail("the cells differ from their stated size");
    }
    return cells;
  }

  void ReadCellTypes() {
    if (Count(1) != grid_cells_.ends.size()) scanner_.Fail("CELL_TYPES and CELLS differ in number");
    grid_cells_.AddTo(mesh_.cells, [&](std::size_t) { return ToCellType(scanner_.Number(kInt)); });
    grid_cells_ = {};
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
      components_ = Count(2);
      scanner_.Numbers(components_ * tuples_, kByte);
    } else if (keyword == "lookup_table") {
      scanner_.Numbers(4 * Count(2), kByte);
    } else if (keyword == "texture_coordinates") {
      components_ = Count(2);
      scanner_.Numbers(components_ * tuples_, Type(3));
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
    components_ = width;
    const std::uint64_t count = width * tuples;
    if (Lower(type).ends_with("string")) {
      for (std::uint64_t i = 0; i < count; ++i) SkipString();
    } else if (Lower(type) == "bit") {
      scanner_.Numbers(scanner_.binary() ? (count + 7) / 8 : count, kByte);
    } else {
      Array array{Unescape(name), scanner_.Numbers(count, scanner_.ToType(type)), width,
                  owner_ == Owner::kCells};
      if (width > 0)
        Push(owner_ == Owner::kDataset ? mesh_.loose_arrays : mesh_.arrays, std::move(array));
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

  // It ends at an empty line, though the name of a component may be one too.
  void SkipMetadata() {
    if (!scanner_.Sees("metadata")) return;
    NextLine();
    if (scanner_.Sees("component_names")) {
      NextLine();
      for (std::uint64_t i = 0; i < components_; ++i) scanner_.Line();
    }
    while (!scanner_.AtEnd() && !Trim(scanner_.Line()).empty()) {
    }
  }

  Scanner scanner_;
  std::vector<std::string_view> words_;  // Of the latest keyword line.
  MeshFile mesh_;
  PackedCells grid_cells_;  // Waiting for their types.
  Owner owner_ = Owner::kDataset;
  std::uint64_t tuples_ = 0;
  std::uint64_t components_ = 1;  // Of the latest array.
};

bool IsVtk(File& file) { return Lower(Trim(file.Head()).substr(0, 14)) == "# vtk datafile"; }

std::vector<Draft> ReadVtk(File& file, const ReadOptions& options) {
  return Only(FromMeshFile("vtk", VtkParser(file.Content()).Parse(), options));
}

}  // namespace

const Format kVtkFormat{IsVtk, ReadVtk};

}  // namespace nexttouch::formats
