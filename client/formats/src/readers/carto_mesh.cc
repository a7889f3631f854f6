// CARTO 3's <map>.mesh.

#include <algorithm>
#include <array>

#include "client/formats/src/assembly.h"
#include "client/formats/src/reader.h"
#include "client/formats/src/table/cells.h"
#include "client/formats/src/text.h"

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
  explicit MeshParser(std::string_view content) : lines_(content) {}

  Recording Parse() {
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
    recording_.format = "carto";
    SetSurface(recording_, std::move(surface_));
    return std::move(recording_);
  }

 private:
  void ReadEntry(std::string_view section, std::string_view key, std::string_view text) {
    if (section == "[GeneralAttributes]") {
      ReadAttribute(key, Words(text));
    } else if (section == "[VerticesSection]") {
      RequireRow(key, surface_.vertices.size());
      const Values values = Words(text, 3);
      surface_.vertices.push_back({NumberAt(values, 0), NumberAt(values, 1), NumberAt(values, 2)});
    } else if (section == "[TrianglesSection]") {
      RequireRow(key, triangle_rows_++);
      ReadTriangle(Words(text));
    } else if (section == "[VerticesColorsSection]" && lat_column_) {
      RequireRow(key, surface_.lats.size());
      surface_.lats.push_back(NumberAt(Words(text, *lat_column_ + 1), *lat_column_));
    }
  }

  void ReadAttribute(std::string_view key, const Values& values) {
    if (key == "NumVertex" && !values.empty()) vertex_count_ = ParseCount(values[0]);
    if (key == "NumTriangle" && !values.empty()) triangle_count_ = ParseCount(values[0]);
    if (key == "ColorsNames") {
      const auto lat = std::ranges::find(values, "LAT");
      if (lat != values.end()) {
        lat_column_ = lat - values.begin();
      } else if (!values.empty()) {
        recording_.notes.push_back("None of the mesh's colours is LAT: " +
                                   QuotedList({values.begin(), values.end()}) + ".");
      }
    }
    if (key == "Matrix" && !IsIdentity(values)) {
      recording_.notes.emplace_back(
          "The mesh's Matrix is not the identity and was not applied. Check that the touches lie "
          "on the surface.");
    }
  }

  void ReadTriangle(const Values& values) {
    constexpr std::size_t kGroup = 6;  // After the corners and the normal.
    if (values.size() <= kGroup) throw ReadError(lines_.Where() + ": the triangle is incomplete");
    if (NumberAt(values, kGroup) < 0) {
      ++surface_.deleted_triangles;
    } else {
      surface_.AddPolygon(
          std::array{NumberAt(values, 0), NumberAt(values, 1), NumberAt(values, 2)});
    }
  }

  void RequireRow(std::string_view key, std::size_t expected) const {
    if (ParseCount(key) == expected) return;
    throw ReadError(lines_.Where() + ": expected row " + std::to_string(expected) + " and found " +
                    Quoted(key));
  }

  Lines lines_;
  Recording recording_;
  Surface surface_;
  std::optional<std::size_t> vertex_count_;
  std::optional<std::size_t> triangle_count_;
  std::optional<std::size_t> lat_column_;
  std::size_t triangle_rows_ = 0;
};

}  // namespace

const Reader kCartoMeshReader{
    [](std::string_view head) { return Trim(head).starts_with("#TriangulatedMeshVersion"); },
    [](File& file, const ReadOptions&) {
      Recording recording = MeshParser(file.Content()).Parse();
      recording.map_name = file.NameBefore(".mesh").value_or("");
      return OnePart(std::move(recording));
    }};

}  // namespace nexttouch::formats
