// A libFuzzer target for each parser. The variable FUZZ_TARGET chooses one; see scripts/fuzz.
// Beyond not crashing, a parser must throw only ReadError and keep the promises of Recording.

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <functional>
#include <map>

#include "client/formats/src/matlab/exports.h"
#include "client/formats/src/reader.h"
#include "client/formats/src/survey.h"
#include "client/formats/src/table/table_parser.h"
#include "client/formats/src/text.h"
#include "nexttouch/core/invalid_input.h"

namespace nexttouch::formats {
namespace {

using Target = std::function<void(std::string_view)>;

void Require(bool promise) {
  if (!promise) std::abort();
}

void RequirePrintable(std::string_view text) { Require(Printable(text) == text); }

void Check(const Recording& recording) {
  for (const auto& [touch, label, beat] : recording.touches) {
    Require(Norm(touch.position) < 2 * kMaxCoordinateMm && std::abs(touch.lat_ms) <= kMaxLatMs);
    RequirePrintable(label);
    RequirePrintable(beat);
  }
  const auto& [vertices, triangles] = recording.mesh;
  for (const Point& vertex : vertices) Require(std::isfinite(Norm(vertex)));
  for (const Triangle& triangle : triangles) Require(std::ranges::max(triangle) < vertices.size());
  Require(recording.vertex_lat_ms.empty() || recording.vertex_lat_ms.size() == vertices.size());
  for (const auto& lat : recording.vertex_lat_ms) Require(std::abs(lat.value_or(0)) <= kMaxLatMs);
  std::ranges::for_each(recording.notes, RequirePrintable);
  RequirePrintable(recording.map_name + recording.length_doubt + recording.time_doubt);
  RequirePrintable(Summary(recording));
}

Target Reading(const Reader& reader) {
  return [&reader](std::string_view bytes) {
    File file = File::InMemory(bytes);
    if (!reader.recognises(file.head())) return;
    for (const Part& part : reader.read(file, {})) Check(part.recording);
  };
}

// Telling the format, unpacking zips and joining their files.
void ReadAnything(std::string_view bytes) {
  File file = File::InMemory(bytes);
  const std::vector<Recording> maps = SurveyFile(file, {});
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
  TableParser table(options, /*header_optional=*/(choice & 8U) != 0);
  const std::size_t piece = 1 + choice / 16;
  for (std::size_t at = 1; at < bytes.size(); at += piece) table.Feed(bytes.substr(at, piece));
  table.Finish();
  Check(table.recording());
}

// What matio might hand over: a line for each matrix, with its number of rows and then its values.
Target Interpreting(const MatlabExport& kind) {
  return [&kind](std::string_view bytes) {
    std::vector<Matrix> matrices(kind.fields.size());
    Lines lines(bytes);
    for (Matrix& matrix : matrices) {
      const auto words = Words(lines.Next().value_or(""));
      matrix.rows = words.empty() ? 0 : ParseCount(words[0]).value_or(0);
      if (matrix.rows == 0 || matrix.rows >= words.size()) matrix.rows = 0;
      for (std::size_t i = 1; matrix.rows > 0 && i < words.size(); ++i) {
        matrix.values.push_back(ParseNumber(words[i]).value_or(kNan));
      }
      matrix.values.resize(matrix.rows * matrix.columns());
    }
    if (const auto recording = kind.interpret(matrices)) Check(*recording);
  };
}

Target ChosenTarget() {
  const std::map<std::string, Target> targets{{"any", ReadAnything},
                                              {"carto-mesh", Reading(kCartoMeshReader)},
                                              {"carto-points", Reading(kCartoPointsReader)},
                                              {"ensite-geometry", Reading(kEnsiteGeometryReader)},
                                              {"ensite-precision", Reading(kEnsitePrecisionReader)},
                                              {"ensite-x", Reading(kEnsiteXReader)},
                                              {"live-table", ReadLiveTable},
                                              {"matlab", Reading(kMatlabReader)},
                                              {"openep", Interpreting(kOpenEpExport)},
                                              {"ply", Reading(kPlyReader)},
                                              {"rhythmia", Interpreting(kRhythmiaExport)},
                                              {"table", Reading(kTableReader)},
                                              {"vtk", Reading(kVtkReader)}};
  const char* const name = std::getenv("FUZZ_TARGET");
  return targets.at(name ? name : "any");
}

}  // namespace
}  // namespace nexttouch::formats

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  namespace formats = nexttouch::formats;
  static const formats::Target kTarget = formats::ChosenTarget();
  try {
    kTarget({reinterpret_cast<const char*>(data), size});
  } catch (const formats::ReadError& error) {
    formats::RequirePrintable(error.what());
  }
  return 0;
}
