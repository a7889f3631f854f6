#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <span>

#include "client/cli/commands/commands.h"
#include "client/cli/input.h"
#include "client/cli/output.h"

namespace nexttouch::cli {
namespace {

using formats::Recording;
using Json = nlohmann::ordered_json;

constexpr std::size_t kSkippedShown = 20;

// The measured times, or where there are none those on the surface.
std::vector<double> Times(const Recording& map) {
  std::vector<double> times;
  times.reserve(map.touches.size());
  for (const auto& recorded : map.touches) times.push_back(recorded.touch.lat_ms);
  if (!times.empty()) return times;
  for (const auto& lat : map.vertex_lat_ms) {
    if (lat) times.push_back(*lat);
  }
  return times;
}

std::vector<std::string> Doubts(const Recording& map) {
  std::vector<std::string> doubts{map.length_doubt, map.time_doubt};
  std::erase(doubts, "");
  return doubts;
}

Json Totals(std::span<const Recording> maps) {
  const auto sum = [&](const auto& count) {
    std::size_t total = 0;
    for (const Recording& map : maps) total += count(map);
    return total;
  };
  std::vector<double> times;
  for (const Recording& map : maps) std::ranges::copy(Times(map), std::back_inserter(times));
  const std::string& format = maps.front().format;
  const bool alike = std::ranges::count(maps, format, &Recording::format) == std::ssize(maps);
  return {{"format", alike ? format : "mixed"},
          {"touches", sum([](const Recording& map) { return map.touches.size(); })},
          {"skipped", sum([](const Recording& map) { return map.skipped.size(); })},
          {"vertices", sum([](const Recording& map) { return map.mesh.vertices_mm.size(); })},
          {"triangles", sum([](const Recording& map) { return map.mesh.triangles.size(); })},
          {"vertices_with_lat", sum([](const Recording& map) {
             return std::ranges::count_if(map.vertex_lat_ms,
                                          [](const auto& lat) { return lat.has_value(); });
           })},
          {"lat_min_ms", times.empty() ? Json() : Json(std::ranges::min(times))},
          {"lat_max_ms", times.empty() ? Json() : Json(std::ranges::max(times))}};
}

Json Details(const Recording& map, bool with_points) {
  Json json{{"name", map.map_name}};
  json.update(Totals({&map, 1}));
  json["doubts"] = Doubts(map);
  json["notes"] = map.notes;
  Json& skipped = json["skipped_points"] = Json::array();
  for (const auto& point : map.skipped) {
    skipped.push_back({{"where", point.where}, {"reason", point.reason}});
  }
  if (!with_points) return json;
  Json& points = json["points"] = Json::array();
  for (const auto& [touch, label, beat] : map.touches) {
    points.push_back({{"x", touch.position.x},
                      {"y", touch.position.y},
                      {"z", touch.position.z},
                      {"lat_ms", touch.lat_ms},
                      {"label", label},
                      {"beat", beat}});
  }
  return json;
}

std::string Extent(const Recording& map) {
  std::vector<Point> points = map.mesh.vertices_mm;
  for (const auto& recorded : map.touches) points.push_back(recorded.touch.position);
  if (points.empty()) return "none";
  const auto range = [&](double Point::* axis) {
    const auto [least, most] = std::ranges::minmax(points, {}, axis);
    return most.*axis - least.*axis;
  };
  return fmt::format("{:.1f} x {:.1f} x {:.1f} mm", range(&Point::x), range(&Point::y),
                     range(&Point::z));
}

void PrintText(const Recording& map, bool with_points) {
  const auto row = [](std::string_view title, std::string_view text) {
    Print(fmt::format("{:<10}{}", title, text));
  };
  if (!map.map_name.empty()) row("Map:", map.map_name);
  row("Format:", map.format);
  row("Holds:", formats::Summary(map));
  row("Extent:", Extent(map));
  const std::vector<double> times = Times(map);
  row("LAT:", times.empty() ? "none"
                            : fmt::format("{:g} to {:g} ms", std::ranges::min(times),
                                          std::ranges::max(times)));
  for (const std::string& doubt : Doubts(map)) row("In doubt:", doubt);
  for (const std::string& note : map.notes) row("Note:", note);
  const std::size_t shown =
      with_points ? map.skipped.size() : std::min(map.skipped.size(), kSkippedShown);
  for (const auto& point : std::span(map.skipped).first(shown)) {
    row("Skipped:", point.where + ": " + point.reason);
  }
  if (shown < map.skipped.size()) row("", "and more, which --points lists");
  if (!with_points) return;
  for (const auto& [touch, label, beat] : map.touches) {
    row("Touch:", fmt::format("{} LAT {:g} ms {}", ToText(touch.position), touch.lat_ms, label));
  }
}

class Inspect : public Command {
 public:
  void Declare(Flags flags) override {
    flags.Add("FILE", path_, "A file, a folder or a zip; - is standard input")
        .Placeholder("")
        .Required();
    flags.Add("--json", json_, "Print one JSON object");
    flags.Add("--points", points_, "List every touch, as it was read");
    DeclareReadFlags(flags, read_options_);
  }

  int Run() override {
    const std::vector<Recording> maps = formats::ReadAll(path_, read_options_);
    if (!json_) {
      for (const Recording& map : maps) {
        if (&map != &maps.front()) Print("");
        PrintText(map, points_);
      }
      return 0;
    }
    Json json = Totals(maps);
    for (const Recording& map : maps) {
      json["maps"].push_back(Details(map, points_));
      for (const std::string& doubt : Doubts(map)) Note("In doubt: " + doubt);
    }
    Print(json.dump());
    return 0;
  }

 private:
  std::string path_;
  bool json_ = false;
  bool points_ = false;
  formats::ReadOptions read_options_;
};

}  // namespace

void AddInspectCommand(Flags program) {
  program.AddCommand("inspect", "Say what a file holds, and what would be skipped",
                     std::make_shared<Inspect>());
}

}  // namespace nexttouch::cli
