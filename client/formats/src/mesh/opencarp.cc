// openCARP's text mesh: nodes in <name>.pts, elements in <name>.elem, and values in any .dat.

#include <algorithm>
#include <array>
#include <map>

#include "client/formats/src/budget.h"
#include "client/formats/src/judgement.h"
#include "client/formats/src/mesh/mesh_file.h"
#include "client/formats/src/names.h"
#include "client/formats/src/reader.h"
#include "client/formats/src/scanner.h"
#include "client/formats/src/surface.h"

namespace nexttouch::formats {
namespace {

// No heart is this wide in mm, or this narrow in micrometres.
constexpr double kLeastExtentUm = 1000;

struct ElementType {
  std::string_view code;
  CellType type;
  std::size_t nodes;
};

constexpr std::array kElementTypes{
    ElementType{"Ln", CellType::kLine, 2},      ElementType{"Tr", CellType::kTriangle, 3},
    ElementType{"Qd", CellType::kQuad, 4},      ElementType{"Tt", CellType::kTetrahedron, 4},
    ElementType{"Py", CellType::kPyramid, 5},   ElementType{"Pr", CellType::kWedge, 6},
    ElementType{"Hx", CellType::kHexahedron, 8}};

std::vector<Point> ParseNodes(std::string_view content) {
  Scanner scanner(content);
  const std::uint64_t count = scanner.ToCount(scanner.LineOfWords()[0]);
  std::vector<Point> nodes = ToPoints(scanner.Numbers(3 * count, {}));
  if (!scanner.AtEnd()) scanner.Fail("more nodes follow than the first line announces");
  return nodes;
}

// Writers differ in which way round they number the far end of a prism or a hexahedron. The right
// way gives it the shorter edges.
void Untwist(std::vector<double>& corners, const std::vector<Point>& nodes) {
  const auto at = [&](std::size_t corner) {
    const std::uint32_t index = ToIndex(corners[corner], 0);
    RequireVertex(index, nodes.size());
    return nodes[index];
  };
  const std::size_t half = corners.size() / 2;
  const std::size_t last = corners.size() - 1;
  if (Distance(at(1), at(last)) + Distance(at(half - 1), at(half + 1)) <
      Distance(at(1), at(half + 1)) + Distance(at(half - 1), at(last))) {
    std::swap(corners[half + 1], corners[last]);
  }
}

void ParseElements(std::string_view content, MeshFile& mesh) {
  Scanner scanner(content);
  for (std::uint64_t left = scanner.ToCount(scanner.LineOfWords()[0]); left > 0; --left) {
    const std::vector<std::string_view> words = scanner.LineOfWords();
    const auto* const type = std::ranges::find(kElementTypes, words[0], &ElementType::code);
    if (type == kElementTypes.end() || words.size() <= type->nodes) {
      scanner.Fail("this is not a whole element of a known type");
    }
    std::vector<double> corners(type->nodes);  // A region's number may follow them.
    for (std::size_t i = 0; i < corners.size(); ++i) corners[i] = scanner.ToCount(words[i + 1]);
    if (corners.size() >= 6) Untwist(corners, mesh.points);
    mesh.cells.Add(type->type, corners);
  }
  if (!scanner.AtEnd()) scanner.Fail("more elements follow than the first line announces");
}

std::vector<double> ParseValues(std::string_view content) {
  std::vector<double> values;
  for (Scanner scanner(content); !scanner.AtEnd();) Push(values, scanner.Number({}));
  return values;
}

// How many numbers one of the file's first lines holds. 0 if it holds anything else.
std::size_t NumbersOnLine(File& file, int number) {
  Lines lines(Trim(file.Head()));
  while (--number > 0) lines.Next();
  const std::vector<std::string_view> words = Words(lines.Next().value_or(""));
  const auto is_number = [](std::string_view word) { return ParseNumber(word).has_value(); };
  return std::ranges::all_of(words, is_number) ? words.size() : 0;
}

std::string WithoutEnding(const std::string& name) { return name.substr(0, name.rfind('.')); }

enum class Quantity : std::uint8_t { kUnknown, kLat, kOther };

// By the last word of a file's name that tells, as the earlier ones name the map or the folder. In
// "act_bip" and "init_acts_vm", the second word only says which signal was timed.
Quantity QuantityNamed(const std::string& name) {
  Quantity quantity = Quantity::kUnknown;
  bool after_lat = false;
  for (const std::string& word : NameWords(ReplaceAll(name, "/", " folder "))) {
    const bool is_lat = IsOneOf(word, {"lat", "lats", "act", "acts", "activation"});
    const bool is_signal = IsOneOf(word, {"bip", "bipolar", "uni", "unipolar", "vm", "phie"});
    const bool is_other =
        word.starts_with("visitag") || word.starts_with("repol") || word.starts_with("apd") ||
        IsOneOf(word, {"lesion", "lesions", "ablation", "fti", "force", "frc", "imp", "impedance",
                       "voltage", "fibrosis", "cv", "velocity", "uvc", "uac", "tags"});
    if (is_lat) quantity = Quantity::kLat;
    if (is_other || (is_signal && !after_lat)) quantity = Quantity::kOther;
    after_lat = is_lat || (after_lat && is_signal);
  }
  return quantity;
}

bool IsNamedForLat(const std::string& name) { return QuantityNamed(name) == Quantity::kLat; }

// The length of the folders that two files' names start with alike.
std::size_t SharedFolderLength(const std::string& one, const std::string& other) {
  return FolderOf({one.begin(), std::ranges::mismatch(one, other).in1}).size();
}

class OpenCarpExport : public Export {
 public:
  using Export::Export;

  bool Recognises(File& file) const override {
    if (file.NameBefore(".pts")) return NumbersOnLine(file, 1) == 1 && NumbersOnLine(file, 2) == 3;
    if (file.NameBefore(".elem")) return NumbersOnLine(file, 1) == 1;
    if (!file.NameBefore(".dat")) return false;
    const std::size_t columns = NumbersOnLine(file, 1);
    return (columns == 1 || columns == 2) && NumbersOnLine(file, 2) == columns;
  }

  void Read(File& file) override {
    if (file.NameBefore(".pts")) {
      nodes_[file.name()] = ParseNodes(file.Content());
    } else if (file.NameBefore(".elem")) {
      Budget::Draw(file.Content().size());
      elements_[WithoutEnding(file.name())] = file.Content();
    } else {
      // Two columns are not read, and are kept empty so that a note names them.
      values_[file.name()] =
          NumbersOnLine(file, 1) == 1 ? ParseValues(file.Content()) : std::vector<double>();
    }
  }

  [[nodiscard]] bool Accompanies(const std::string& name) const override {
    const std::string lower = Lower(name);
    const bool given_values = Lower(given()).ends_with(".dat");
    if (lower.ends_with(".dat")) return !given_values;
    return (lower.ends_with(".pts") || lower.ends_with(".elem")) &&
           (given_values || WithoutEnding(name) == WithoutEnding(given()));
  }

  std::vector<Draft> Finish() override {
    if (nodes_.empty() && !given().empty() && !(elements_.empty() && values_.empty())) {
      throw ReadError(
          "this is a part of an openCARP mesh, and its .pts is not beside it. Give a folder that "
          "holds both");
    }
    std::vector<Draft> maps;
    maps.reserve(nodes_.size());
    for (auto& [name, nodes] : nodes_) maps.push_back(Assemble(name, std::move(nodes)));
    return maps;
  }

 private:
  Draft Assemble(const std::string& name, std::vector<Point> nodes) {
    ReadOptions settled = options();
    const bool in_mm = Extent(nodes) < kLeastExtentUm;
    if (settled.length_unit.empty() && !in_mm) settled.length_unit = "um";
    MeshFile mesh;
    mesh.points = std::move(nodes);
    const auto elements = elements_.find(WithoutEnding(name));
    try {
      if (elements != elements_.end()) ParseElements(elements->second, mesh);
    } catch (const ReadError& error) {
      throw ReadError(Printable(WithoutEnding(name)) + ".elem: " + error.what());
    }
    std::vector<std::string> misfits;
    mesh.arrays = ArraysFor(name, mesh, misfits);
    if (settled.lat_name.empty()) settled.lat_name = LatAmong(mesh, name);
    const bool has_values = !mesh.arrays.empty() || !misfits.empty();
    const bool ambiguous = std::ranges::count_if(mesh.arrays, IsNamedForLat, &Array::name) > 1;

    Draft map = FromMeshFile("opencarp", std::move(mesh), settled);
    map.file = name;
    if (options().length_unit.empty() && in_mm) {
      map.Note("The nodes lie too close for openCARP's micrometres, and were taken as mm.");
    }
    if (!settled.lat_name.empty() && map.time_doubt.empty()) {
      map.Note("LAT is from " + Quoted(settled.lat_name) + ", where -1 is no activation.");
    } else if (ambiguous && map.time_doubt.empty()) {
      map.time_doubt = "several .dat files could be LAT. Name one with --lat-name";
    }
    if (elements == elements_.end()) map.Note("No .elem of the same name lies beside it.");
    if (!has_values && !given().empty()) {
      map.Note("No .dat lies beside it. If LAT is elsewhere, give a folder that holds both.");
    }
    if (!misfits.empty()) {
      map.Note("Left out " + QuotedList(misfits) +
               ": not one column with a value for each node or element.");
    }
    return map;
  }

  // Whether the values lie beside or below the nodes, or else nearer to no other nodes. A
  // simulation's results are often in a folder beside that of its mesh.
  [[nodiscard]] bool MayBelongTo(const std::string& nodes_name,
                                 const std::string& values_name) const {
    const std::size_t shared = SharedFolderLength(nodes_name, values_name);
    Budget::Draw(nodes_.size());
    return values_name.starts_with(FolderOf(nodes_name)) ||
           std::ranges::none_of(nodes_, [&](const auto& other) {
             return SharedFolderLength(other.first, values_name) > shared;
           });
  }

  // Each is named by its path from the folder that it shares with the nodes.
  std::vector<Array> ArraysFor(const std::string& nodes_name, const MeshFile& mesh,
                               std::vector<std::string>& misfits) const {
    std::vector<Array> arrays;
    for (const auto& [name, values] : values_) {
      if (!MayBelongTo(nodes_name, name)) continue;
      Budget::Draw(sizeof(Array) + name.size());
      Array array{.name = RepairUtf8(name.substr(SharedFolderLength(nodes_name, name))),
                  .on_cells = values.size() != mesh.points.size()};
      if (values.empty() || (array.on_cells && values.size() != mesh.cells.size())) {
        misfits.push_back(array.name);
        continue;
      }
      Append(array.values, values);
      // -1 may be a time only in a map that has other times before its reference.
      const bool marks = std::ranges::none_of(values, [](double t) { return t < 0 && t != -1; });
      if (marks && options().no_lat != "none") std::ranges::replace(array.values, -1.0, kNan);
      arrays.push_back(std::move(array));
    }
    return arrays;
  }

  // A .dat says nothing of what it holds, so its name has to. Empty unless just one stands out.
  [[nodiscard]] std::string LatAmong(const MeshFile& mesh, const std::string& nodes_name) const {
    const std::string own = WithoutEnding(nodes_name).substr(FolderOf(nodes_name).size()) + ".dat";
    const auto named = std::ranges::count_if(mesh.arrays, IsNamedForLat, &Array::name);
    for (const Array& array : mesh.arrays) {
      if (QuantityNamed(array.name) == Quantity::kOther) continue;
      // Loose points come with values of any kind under their own name, such as lesions with their
      // sizes.
      if (array.name == given() || (named == 1 && IsNamedForLat(array.name)) ||
          (named == 0 && array.name == own && mesh.cells.size() > 0)) {
        return array.name;
      }
    }
    return "";
  }

  std::map<std::string, std::vector<Point>> nodes_;
  std::map<std::string, std::string> elements_;  // Unparsed, as some need their nodes.
  std::map<std::string, std::vector<double>> values_;
};

}  // namespace

std::unique_ptr<Export> MakeOpenCarpExport(const ReadOptions& options, const std::string& given) {
  return std::make_unique<OpenCarpExport>(options, given);
}

}  // namespace nexttouch::formats
