// CARTO 3's <map>.mesh.

#include <algorithm>
#include <array>

#include "client/formats/src/budget.h"
#include "client/formats/src/carto/carto.h"
#include "client/formats/src/decoder.h"
#include "client/formats/src/surface.h"
#include "client/formats/src/table/cells.h"

namespace nexttouch::formats {
namespace {

using Values = std::vector<std::string_view>;

double NumberAt(const Values& values, std::size_t index) {
  return index < values.size() ? ParseDecimal(values[index]).value_or(kNan) : kNan;
}

bool IsIdentity(const Values& matrix) {
  for (std::size_t i = 0; i < matrix.size(); ++i) {
    if (NumberAt(matrix, i) != (i % 5 == 0 ? 1 : 0)) return false;
  }
  return true;
}

class MeshParser {
 public:
  MeshParser(std::string_view content, const ReadOptions& options)
      : lines_(content), map_(CartoDraft(options)) {}

  Draft Parse() {
    std::string_view section;
    while (const auto next = lines_.Next()) {
      const std::string_view line = Trim(*next);
      if (line.starts_with('[')) section = line;
      const std::size_t equals = line.find('=');
      if (line.starts_with(';') || equals == std::string_view::npos) continue;
      ReadEntry(section, Trim(line.substr(0, equals)), line.substr(equals + 1));
    }
    if (surface_.vertices.size() != vertex_count_ || triangle_rows_ != triangle_count_) {
      throw ReadError("the mesh has " + Counted(surface_.vertices.size(), "vertex", "vertices") +
                      " and " + Counted(triangle_rows_, "triangle", "triangles") +
                      ", which is not what NumVertex and NumTriangle say. Export it again");
    }
    if (!has_colours_) map_.ChooseLat({});
    if (surface_.triangles.empty()) map_.Note("The mesh has no triangles.");
    SetSurface(map_, std::move(surface_));
    return std::move(map_);
  }

 private:
  void ReadEntry(std::string_view section, std::string_view key, std::string_view text) {
    if (section == "[GeneralAttributes]") {
      ReadAttribute(key, text);
    } else if (section == "[VerticesSection]") {
      RequireRow(key, surface_.vertices.size());
      const Values values = Words(text, 3);
      Push(surface_.vertices, {NumberAt(values, 0), NumberAt(values, 1), NumberAt(values, 2)});
    } else if (section == "[TrianglesSection]") {
      RequireRow(key, triangle_rows_++);
      ReadTriangle(Words(text));
    } else if (section == "[VerticesColorsSection]" && lat_column_) {
      RequireRow(key, surface_.lats.size());
      Push(surface_.lats, NumberAt(Words(text, *lat_column_ + 1), *lat_column_));
    }
  }

  void ReadAttribute(std::string_view key, std::string_view text) {
    const Values values = Words(text);
    if (key == "NumVertex") vertex_count_ = ParseCount(Trim(text));
    if (key == "NumTriangle") triangle_count_ = ParseCount(Trim(text));
    if (key == "NumVertexColors") colour_count_ = ParseCount(Trim(text));
    if (key == "ColorsNames") ChooseColour(text);
    if (key == "Matrix" && !IsIdentity(values)) {
      map_.Note(
          "The mesh's Matrix is not the identity and was not applied. Check that the touches lie "
          "on the surface.");
    }
  }

  void ChooseColour(std::string_view text) {
    has_colours_ = true;
    Budget::Draw(text.size(), 2 * kDecodingCopies);
    // CARTO parts the names by two spaces, so a name may hold one.
    Cells names = SplitCells(ReplaceAll(RepairUtf8(text), "  ", "\t"), '\t');
    std::erase(names, "");
    if (names.size() != colour_count_) names = SplitCells(RepairUtf8(text), ' ');
    const auto lat = std::ranges::find(names, "LAT");
    if (map_.options.lat_name.empty() && lat != names.end()) {
      lat_column_ = lat - names.begin();
    } else {
      lat_column_ = map_.ChooseLat(names);
    }
  }

  void ReadTriangle(const Values& values) {
    constexpr std::size_t kGroup = 6;  // After the corners and the normal.
    if (values.size() <= kGroup) throw ReadError(lines_.Where() + ": the triangle is incomplete");
    if (NumberAt(values, kGroup) < 0) {
      ++surface_.deleted_triangles;
    } else {
      surface_.AddTriangles(
          std::array{NumberAt(values, 0), NumberAt(values, 1), NumberAt(values, 2)}, /*base=*/0);
    }
  }

  void RequireRow(std::string_view key, std::size_t expected) const {
    if (ParseCount(key) == expected) return;
    throw ReadError(lines_.Where() + ": expected row " + std::to_string(expected) + " and found " +
                    Quoted(key));
  }

  Lines lines_;
  Draft map_;
  Surface surface_;
  std::optional<std::size_t> vertex_count_;
  std::optional<std::size_t> triangle_count_;
  std::optional<std::size_t> colour_count_;
  std::optional<std::size_t> lat_column_;
  bool has_colours_ = false;
  std::size_t triangle_rows_ = 0;
};

}  // namespace

Draft ReadCartoMesh(File& file, const ReadOptions& options) {
  Draft map = MeshParser(file.Content(), options).Parse();
  map.file = file.name();
  map.map_name = file.NameBefore(".mesh").value_or("");
  return map;
}

}  // namespace nexttouch::formats
