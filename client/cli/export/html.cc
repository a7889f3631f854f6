#include "client/cli/export/html.h"

#include <absl/strings/str_join.h>
#include <absl/strings/str_replace.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <string_view>
#include <vector>

#include "client/cli/command_line.h"
#include "client/cli/interrupt.h"
#include "client/cli/output.h"
#include "nexttouch/wire/convert.h"

namespace nexttouch::cli {

#ifdef NEXTTOUCH_HAS_PAGE
std::string_view OfflinePage();  // The build makes it from server/page/app.
#endif

namespace {

constexpr std::size_t kMostMaps = 16;
constexpr std::size_t kMostMapVertices = 200'000;  // In all maps together: about 3 MB.

std::string_view Template() {
#ifdef NEXTTOUCH_HAS_PAGE
  return OfflinePage();
#else
  throw UsageError("a .html file needs a nexttouch that was built with its page");
#endif
}

// Digits that no display shows would double the file.
void Round(v1::GetMapResponse& map) {
  for (float& ms : *map.mutable_lat_ms()) ms = std::round(ms * 100) / 100;
  for (float& ms : *map.mutable_lat_sd_ms()) ms = std::round(ms * 10) / 10;
  for (float& chance : *map.mutable_source_probability()) chance = std::round(chance * 1e7f) / 1e7f;
}

// Nothing where too little stood, or the record is too damaged to fit.
std::optional<v1::GetMapResponse> MapAfter(const client::Client& client, const std::string& id,
                                           const v1::Step& step) {
  ThrowIfInterrupted();
  try {
    v1::GetMapResponse map = client.GetMap(id, {.sequence = step.request().sequence()});
    Round(map);
    return map;
  } catch (const client::Error& error) {
    using enum client::ErrorCode;
    if (error.code() != kWrongState && error.code() != kDamaged) throw;
    return std::nullopt;
  }
}

// The last step's, and as many earlier ones as fit, evenly spread from the first advice on.
std::vector<v1::GetMapResponse> SomeMaps(const client::Client& client, const Record& record) {
  std::vector<const v1::Step*> steps;
  for (const v1::Step& step : record.steps) {
    if (step.proposal().has_next_touch()) steps.push_back(&step);
  }
  if (steps.empty()) return {};
  std::optional<v1::GetMapResponse> last = MapAfter(client, record.session.id(), *steps.back());
  if (!last) return {};

  const std::size_t room = kMostMapVertices / std::max(last->source_probability_size(), 1);
  const std::size_t count = std::min({steps.size(), kMostMaps, room});
  std::vector<v1::GetMapResponse> maps;
  for (std::size_t i = 0; i + 1 < count; ++i) {
    const v1::Step& step = *steps[i * (steps.size() - 1) / (count - 1)];
    if (auto map = MapAfter(client, record.session.id(), step)) maps.push_back(*std::move(map));
  }
  maps.push_back(*std::move(last));
  return maps;
}

// Of a shell that was replaced again and again, only the versions that bear a map are shown.
void DropUnusedShells(const std::vector<v1::GetMapResponse>& maps, Record& record) {
  std::set<std::uint64_t> used{record.session.anatomy_sequence()};
  for (const v1::GetMapResponse& map : maps) used.insert(map.anatomy_sequence());
  for (v1::Step& step : record.steps) {
    if (!step.request().has_anatomy() || used.contains(step.request().sequence())) continue;
    step.mutable_request()->mutable_anatomy()->clear_vertices_mm();
    step.mutable_request()->mutable_anatomy()->clear_triangles();
  }
}

}  // namespace

void RequireOfflinePage() { Template(); }

std::string RecordHtml(const client::Client& client, Record record, std::optional<Point> truth) {
  const std::vector<v1::GetMapResponse> maps = SomeMaps(client, record);
  DropUnusedShells(maps, record);
  const auto append = [](std::string* text, const v1::GetMapResponse& map) {
    *text += ToJson(map);
  };
  std::string more = ",\n\"maps\":[" + absl::StrJoin(maps, ",\n", append) + ']';
  if (!record.input.empty()) more += ",\n\"input\":" + JsonString(record.input);
  if (truth) more += ",\n\"truth\":" + ToJson(wire::ToWire(*truth));

  // The JSON stands in a script element, which only a "<" could end.
  const std::string json = absl::StrReplaceAll(RecordJson(record, more), {{"<", "\\u003c"}});
  return absl::StrReplaceAll(std::string(Template()), {{"@RECORD@", json}});
}

}  // namespace nexttouch::cli
