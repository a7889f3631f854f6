// Wavefront OBJ: its vertices, faces and objects.

#include "client/formats/src/budget.h"
#include "client/formats/src/mesh/mesh_file.h"
#include "client/formats/src/reader.h"
#include "client/formats/src/table/cells.h"

namespace nexttouch::formats {
namespace {

using Statement = std::vector<std::string_view>;

double NumberAt(const Statement& words, std::size_t index) {
  if (index >= words.size()) throw ReadError("the vertex is incomplete");
  // A corner may be vertex/texture/normal.
  if (const auto number = ParseDecimal(words[index].substr(0, words[index].find('/'))))
    return *number;
  throw ReadError("expected a number and found " + Quoted(words[index]));
}

void Apply(const Statement& words, std::string_view line, MeshFile& mesh) {
  if (words[0] == "v") {
    Push(mesh.points, {NumberAt(words, 1), NumberAt(words, 2), NumberAt(words, 3)});
  } else if (words[0] == "f") {
    std::vector<double> corners;
    corners.reserve(words.size());
    for (std::size_t i = 1; i < words.size(); ++i) {
      // A negative number counts back from the latest vertex.
      const double number = NumberAt(words, i);
      corners.push_back(number < 0 ? number + static_cast<double>(mesh.points.size()) + 1 : number);
    }
    mesh.AddPolygon(corners, /*base=*/1);
  } else if (words[0] == "o") {
    mesh.StartObject(Trim(line).substr(1));
  } else if (words[0] == "surf") {
    throw ReadError("free-form surfaces are not read. Export the model as polygons");
  }
}

std::vector<Draft> ReadObj(File& file, const ReadOptions& options) {
  MeshFile mesh;
  mesh.remarks = file.Head();
  Lines lines(file.Content());
  std::string statement;
  while (const auto line = lines.Next()) {
    Budget::Draw(line->size(), 2);
    statement += Trim(line->substr(0, line->find('#')));
    if (statement.ends_with('\\')) {
      statement.back() = ' ';
      continue;
    }
    try {
      if (const Statement words = Words(statement); !words.empty()) Apply(words, statement, mesh);
    } catch (const ReadError& error) {
      throw ReadError(lines.Where() + ": " + error.what());
    }
    statement.clear();
  }
  return Only(FromMeshFile("obj", std::move(mesh), options));
}

// Whether a vertex comes first, but for comments and OBJ's own statements. Readers pass over lines
// that they do not know, so after such a line the name or a few vertices settle it.
bool IsObj(File& file) {
  constexpr int kVerticesToTell = 3;
  const bool named_as_table =
      file.NameBefore(".csv") || file.NameBefore(".tsv") || file.NameBefore(".txt");
  Lines lines(file.Head());
  bool has_stray_line = false;
  int vertices = 0;
  while (const auto line = lines.Next()) {
    const Statement words = Words(*line, 4);
    if (words.empty() || words[0].starts_with('#')) continue;
    if (words[0] == "v" && words.size() == 4 && ParseDecimal(words[1])) {
      if (!has_stray_line || file.NameBefore(".obj") ||
          (++vertices == kVerticesToTell && !named_as_table))
        return true;
    } else if (!IsOneOf(words[0], {"o", "g", "s", "vn", "vt", "mtllib", "usemtl"})) {
      if (vertices > 0) return false;
      has_stray_line = true;
    }
  }
  // Nothing else has come, as in a file with a long preamble.
  return !has_stray_line && file.NameBefore(".obj") && !Trim(file.Head()).empty();
}

}  // namespace

const Format kObjFormat{IsObj, ReadObj};

}  // namespace nexttouch::formats
