// A libFuzzer target for each parser. The variable FUZZ_TARGET chooses one; see scripts/fuzz.
// Beyond not crashing, a parser must throw only ReadError and keep the promises of Recording.

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <functional>
#include <map>

#include "client/formats/src/budget.h"
#include "client/formats/src/judgement.h"
#include "client/formats/src/matlab/arrays.h"
#include "client/formats/src/reader.h"
#include "client/formats/src/survey.h"
#include "client/formats/src/table/table_parser.h"
#include "client/formats/src/table/xlsx.h"
#include "nexttouch/core/invalid_input.h"

namespace nexttouch::formats {
namespace {

using Target = std::function<void(std::string_view)>;

void Require(bool promise) {
  if (!promise) std::abort();
}

void RequirePrintable(std::string_view text) { Require(Printable(text) == text); }

void CheckSurface(const Recording& recording) {
  const auto& [vertices, triangles] = recording.mesh;
  for (const Point& vertex : vertices) Require(std::isfinite(Norm(vertex)));
  for (const Triangle& triangle : triangles) Require(std::ranges::max(triangle) < vertices.size());
  Require(recording.vertex_lat_ms.empty() || recording.vertex_lat_ms.size() == vertices.size());
  for (const auto& lat : recording.vertex_lat_ms) Require(std::abs(lat.value_or(0)) <= kMaxLatMs);
  std::size_t named = 0;
  for (const auto& [name, triangle_count] : recording.mesh.chambers) {
    Require(triangle_count > 0);
    RequirePrintable(name);
    named += triangle_count;
  }
  Require(named == 0 || named == triangles.size());
}

void Check(const Draft& draft) {
  const Recording recording = Conclude(draft);
  for (const auto& [touch, label, beat] : recording.touches) {
    Require(Norm(touch.position) < 2 * kMaxCoordinateMm && std::abs(touch.lat_ms) <= kMaxLatMs);
    Require(std::isfinite(touch.acquired_s.value_or(0) + touch.contact_force_g.value_or(0) +
                          touch.morphology_match.value_or(0) + touch.lat_sd_ms.value_or(0)));
    Require(label.size() <= 256);
    RequirePrintable(label);
    RequirePrintable(beat);
  }
  for (const auto& [position, match, label] : Paces(recording)) {
    Require(Norm(position) < 2 * kMaxCoordinateMm && std::abs(match) <= 1);
    RequirePrintable(label);
  }
  for (const auto& [centre, radius_mm, label] : FailedLesions(recording)) {
    Require(Norm(centre) < 2 * kMaxCoordinateMm && radius_mm >= 0.1 && radius_mm <= 20);
    RequirePrintable(label);
  }
  std::size_t events = 0;
  for (const Stretch& stretch : Stretches(recording)) events += Events(stretch).size();
  Require(events == Beats(recording).size() + recording.interventions.size());
  CheckSurface(recording);
  for (const Tag& tag : recording.tags) {
    Require(Norm(tag.position) < 2 * kMaxCoordinateMm);
    RequirePrintable(tag.name);
  }
  std::ranges::for_each(recording.notes, RequirePrintable);
  RequirePrintable(recording.map_name + recording.length_doubt + recording.time_doubt);
  RequirePrintable(Summary(recording));
}

Target Reading(const Format& format) {
  return [&format](std::string_view bytes) {
    File file = File::InMemory(bytes);
    if (format.recognises(file)) std::ranges::for_each(format.read(file, {}), Check);
  };
}

// Several files in one input: each is a form feed, its name on a line, and its content. A zip would
// do, but its checksums turn nearly every mutation away.
WorkbookParts SplitFiles(std::string_view bytes) {
  WorkbookParts files;
  while (bytes.starts_with('\f')) {
    const std::string_view part = bytes.substr(1, bytes.find('\f', 1) - 1);
    bytes.remove_prefix(1 + part.size());
    const std::size_t name_end = part.find('\n');
    files.emplace(part.substr(0, name_end), part.substr(name_end + 1));
  }
  return files;
}

void ReadWorkbookParts(std::string_view bytes) {
  std::ranges::for_each(ReadWorkbook(SplitFiles(bytes), {}), Check);
}

Target Joining(std::unique_ptr<Export> (*make)(const ReadOptions&, const std::string&)) {
  return [make](std::string_view bytes) {
    ReadOptions options;
    options.pace_map = bytes.size() % 4 == 0;
    const std::unique_ptr<Export> reader = make(options, "");
    for (const auto& [name, content] : SplitFiles(bytes)) {
      File file = File::InMemory(content, name);
      if (reader->Recognises(file)) reader->Read(file);
    }
    std::ranges::for_each(reader->Finish(), Check);
  };
}

// Telling the format, unpacking zips and joining their files.
void ReadAnything(std::string_view bytes) {
  File file = File::InMemory(bytes);
  const std::vector<Draft> maps = SurveyFile(file, {});
  Require(!maps.empty());
  std::ranges::for_each(maps, Check);
}

// The first byte sets the options and the size of the pieces.
void ReadLiveTable(std::string_view bytes) {
  if (bytes.empty()) return;
  const auto choice = static_cast<unsigned char>(bytes[0]);
  ReadOptions options;
  if ((choice & 1U) != 0) options.decimal = "comma";
  if ((choice & 2U) != 0) options.columns = "label,x,y,z,-,lat";
  if ((choice & 4U) != 0) options.encoding = "CP932";
  TableParser table(options, (choice & 8U) != 0 ? BareRows::kXyzLat : BareRows::kUnknown);
  const std::size_t piece = 1 + choice / 16;
  for (std::size_t at = 1; at < bytes.size(); at += piece) table.Feed(bytes.substr(at, piece));
  table.Finish();
  Check(table.draft());
}

// What a MATLAB file might hand over: a line for each field, with its path, its number of rows and
// then its values.
void InterpretMatlab(std::string_view bytes) {
  std::map<std::string, Matrix, std::less<>> fields;
  Lines lines(bytes);
  while (const auto line = lines.Next()) {
    const auto words = Words(*line);
    if (words.size() < 3) continue;
    Matrix matrix{ParseCount(words[1]).value_or(0), {}};
    for (std::size_t i = 2; i < words.size(); ++i) {
      matrix.values.push_back(ParseNumber(words[i]).value_or(kNan));
    }
    matrix.values.resize(matrix.rows * matrix.columns());
    if (!matrix.empty()) fields.emplace(words[0], matrix);
  }
  const Fetch fetch = [&](const Field& field) { return fields[field.path]; };
  if (const auto map = ReadOpenEp(fetch, {})) Check(*map);
  if (const auto map = ReadRhythmia(fetch, {})) Check(*map);
}

Target ChosenTarget() {
  const std::map<std::string, Target> targets{{"any", ReadAnything},
                                              {"carto", Joining(MakeCartoExport)},
                                              {"ensite", Joining(MakeEnsiteExport)},
                                              {"live-table", ReadLiveTable},
                                              {"matlab", Reading(kMatlabFormat)},
                                              {"matlab-fields", InterpretMatlab},
                                              {"matlab-v73", Reading(kMatlabFormat)},
                                              {"obj", Reading(kObjFormat)},
                                              {"opencarp", Joining(MakeOpenCarpExport)},
                                              {"ply", Reading(kPlyFormat)},
                                              {"stl", Reading(kStlFormat)},
                                              {"table", Reading(kTableFormat)},
                                              {"vtk", Reading(kVtkFormat)},
                                              {"vtk-xml", Reading(kVtkXmlFormat)},
                                              {"xlsx", ReadWorkbookParts}};
  const char* const name = std::getenv("FUZZ_TARGET");
  return targets.at(name ? name : "any");
}

}  // namespace
}  // namespace nexttouch::formats

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  namespace formats = nexttouch::formats;
  static const formats::Target kTarget = formats::ChosenTarget();
  // Smaller than the program's, so that libFuzzer's limit shows what is allocated without it.
  const formats::Budget budget(std::size_t{32} << 20U);
  try {
    kTarget({reinterpret_cast<const char*>(data), size});
  } catch (const formats::ReadError& error) {
    formats::RequirePrintable(error.what());
  }
  return 0;
}
