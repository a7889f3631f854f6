// VTK's XML formats: .vtp and .vtu.

#include <absl/strings/str_cat.h>

#include <algorithm>
#include <array>
#include <utility>

#include "client/formats/src/mesh/mesh_file.h"
#include "client/formats/src/mesh/vtk_xml_data.h"
#include "client/formats/src/names.h"
#include "client/formats/src/reader.h"
#include "client/formats/src/surface.h"

namespace nexttouch::formats {
namespace {

// In the order in which VTK numbers the cells of a .vtp.
constexpr std::array<std::pair<const char*, CellType>, 4> kPolyCells{
    {{"Verts", CellType::kLine},
     {"Lines", CellType::kLine},
     {"Polys", CellType::kPolygon},
     {"Strips", CellType::kStrip}}};

// Appended data need not be text, so it is cut off before the XML is parsed.
std::pair<std::string, std::string_view> SplitOffAppended(std::string_view content) {
  const std::size_t tag_end = content.find('>', content.find("<AppendedData"));
  const std::size_t underscore = content.find('_', tag_end);
  Budget::Draw(std::min(underscore, content.size()));
  if (underscore == std::string_view::npos) return {std::string(content), ""};
  return {absl::StrCat(ToAbseil(content.substr(0, tag_end + 1)), "</AppendedData></VTKFile>"),
          content.substr(underscore + 1)};
}

class PieceReader {
 public:
  PieceReader(VtkXmlData& data, MeshFile& mesh) : data_(data), mesh_(mesh) {}

  // A file's pieces each number their own points, and all have the same arrays.
  void Read(const pugi::xml_node& piece) {
    piece_ = piece;
    first_point_ = static_cast<double>(mesh_.points.size());
    const std::size_t point_count = CountOf("Points");
    if (point_count == 0) return;
    Append(mesh_.points,
           ToPoints(Numbers(piece.child("Points").child("DataArray"), 3 * point_count)));

    for (const auto& [name, type] : kPolyCells) {
      ReadCells(name).AddTo(mesh_.cells, [all = type](std::size_t) { return all; });
    }
    if (const PackedCells cells = ReadCells("Cells"); !cells.ends.empty()) {
      const std::vector<double> types = Numbers(Named("Cells", "types"), cells.ends.size());
      cells.AddTo(mesh_.cells, [&](std::size_t i) { return ToCellType(types[i]); });
    }
    next_array_ = 0;
    ReadArrays("PointData", /*on_cells=*/false);
    ReadArrays("CellData", /*on_cells=*/true);
  }

 private:
  [[nodiscard]] std::size_t CountOf(const std::string& things) const {
    return piece_.attribute(("NumberOf" + things).c_str()).as_uint();
  }

  [[nodiscard]] pugi::xml_node Named(const char* section, const char* name) const {
    return piece_.child(section).find_child_by_attribute("DataArray", "Name", name);
  }

  std::vector<double> Numbers(const pugi::xml_node& array, std::size_t count) {
    if (array.empty()) throw ReadError("an array of points or cells is missing. Export it again");
    std::vector<double> numbers = data_.Numbers(array);
    if (numbers.size() == count) return numbers;
    throw ReadError("the array " + Quoted(Attribute(array, "Name")) + " has " +
                    Counted(numbers.size(), "number", "numbers") + ", where " +
                    std::to_string(count) + " are announced. Export it again");
  }

  PackedCells ReadCells(const char* section) {
    if (CountOf(section) == 0) return {};
    PackedCells cells;
    cells.ends = Numbers(Named(section, "offsets"), CountOf(section));
    const double end = cells.ends.back();
    cells.corners = Numbers(Named(section, "connectivity"),
                            end >= 0 && end < 1e15 ? static_cast<std::size_t>(end) : 0);
    for (double& corner : cells.corners) corner += corner < 0 ? 0 : first_point_;
    return cells;
  }

  void ReadArrays(const char* section, bool on_cells) {
    for (const pugi::xml_node& element : piece_.child(section).children("DataArray")) {
      if (!NumberTypeNamed(Attribute(element, "type"))) continue;  // Strings and bits.
      const std::string name = RepairUtf8(Attribute(element, "Name"));
      if (next_array_ == mesh_.arrays.size()) {
        const unsigned components = element.attribute("NumberOfComponents").as_uint(1);
        Push(mesh_.arrays, {name, {}, std::max(components, 1U), on_cells});
      }
      Array& array = mesh_.arrays[next_array_++];
      if (array.name != name) throw ReadError("its pieces do not all have the same arrays");
      Append(array.values, data_.Numbers(element));
    }
  }

  VtkXmlData& data_;
  MeshFile& mesh_;
  pugi::xml_node piece_;
  double first_point_ = 0;
  std::size_t next_array_ = 0;
};

// 3D Slicer keeps LPS or RAS in a string of this name.
std::string SpaceRemark(const pugi::xml_node& dataset, VtkXmlData& data) {
  const pugi::xml_node array = dataset.child("FieldData").find_child_by_attribute("Name", "SPACE");
  if (Attribute(array, "type") != "String") return "";
  std::string remark = "SPACE=";
  for (const double code : data.Numbers(array)) {
    if (code >= 'A' && code <= 'Z') remark += static_cast<char>(code);
  }
  return remark;
}

MeshFile Parse(std::string_view content) {
  const auto [xml, appended] = SplitOffAppended(content);
  const pugi::xml_document document = ParseXml(xml);
  const pugi::xml_node root = document.child("VTKFile");
  const std::string_view type = Attribute(root, "type");
  if (!IsOneOf(type, {"PolyData", "UnstructuredGrid"})) {
    throw WrongKind("this VTK file holds " + Quoted(type) +
                    ", which is not one mesh. In ParaView, apply Merge Blocks if it has blocks, "
                    "then Extract Surface, and save as .vtp, which keeps the LAT");
  }
  const pugi::xml_node dataset = root.child(std::string(type).c_str());
  VtkXmlData data(root, appended, content.size());
  MeshFile mesh;
  mesh.remarks = SpaceRemark(dataset, data);
  for (const pugi::xml_node& element : dataset.child("FieldData").children("DataArray")) {
    const std::string name = Excerpt(Attribute(element, "Name"));
    if (NumberTypeNamed(Attribute(element, "type")) && FindLat({name}, "")) {
      Push(mesh.loose_arrays, {name, data.Numbers(element)});
    }
  }
  PieceReader reader(data, mesh);
  for (const pugi::xml_node& piece : dataset.children("Piece")) reader.Read(piece);
  return mesh;
}

bool IsVtkXml(File& file) {
  return Trim(file.Head()).starts_with('<') && Contains(file.Head(), "<VTKFile");
}

std::vector<Draft> ReadVtkXml(File& file, const ReadOptions& options) {
  return Only(FromMeshFile("vtk-xml", Parse(file.Content()), options));
}

}  // namespace

const Format kVtkXmlFormat{IsVtkXml, ReadVtkXml};

}  // namespace nexttouch::formats
