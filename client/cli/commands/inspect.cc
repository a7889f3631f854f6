#include <fmt/core.h>

#include <algorithm>
#include <map>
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
          {"paces", sum([](const Recording& map) { return formats::Paces(map).size(); })},
          {"failed_lesions",
           sum([](const Recording& map) { return formats::FailedLesions(map).size(); })},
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

Json ToArray(Point point) { return {point.x, point.y, point.z}; }

// With only those attributes that the file states.
Json PointJson(const formats::RecordedTouch& recorded) {
  const Touch& touch = recorded.touch;
  Json json{{"x", touch.position.x},  {"y", touch.position.y},   {"z", touch.position.z},
            {"lat_ms", touch.lat_ms}, {"label", recorded.label}, {"beat", recorded.beat}};
  if (touch.acquired_s) json["acquired_s"] = *touch.acquired_s;
  if (touch.in_contact) json["in_contact"] = *touch.in_contact;
  if (touch.contact_force_g) json["contact_force_g"] = *touch.contact_force_g;
  if (touch.morphology_match) json["morphology_match"] = *touch.morphology_match;
  if (touch.lat_sd_ms) json["lat_sd_ms"] = *touch.lat_sd_ms;
  return json;
}

Json InterventionJson(const formats::Intervention& intervention) {
  Json json;
  if (const Pace* const pace = std::get_if<Pace>(&intervention.what)) {
    json = {{"kind", "pace"},
            {"position", ToArray(pace->position)},
            {"match", pace->match},
            {"label", pace->label}};
  } else {
    const auto& [centre, radius_mm, label] = std::get<Lesion>(intervention.what);
    json = {{"kind", "failed_lesion"},
            {"position", ToArray(centre)},
            {"radius_mm", radius_mm},
            {"label", label}};
  }
  json["touches_before"] = intervention.touches_before;
  return json;
}

// What the file says beyond its points and its surface.
Json Facts(const Recording& map) {
  Json json{{"beats", formats::Beats(map).size()},
            {"cycle_length_ms", map.cycle_length_ms ? Json(*map.cycle_length_ms) : Json()},
            {"window_ms", map.window ? Json{map.window->start_ms, map.window->end_ms} : Json()},
            {"axes", Json()},
            {"chambers", Json::array()},
            {"tags", Json::array()},
            {"zones", Json::array()},
            {"declarations", Json::array()}};
  if (map.axes) {
    json["axes"] = {{"left", ToArray(map.axes->left)},
                    {"superior", ToArray(map.axes->superior)},
                    {"anterior", ToArray(map.axes->anterior)}};
  }
  for (const auto& [name, triangle_count] : map.mesh.chambers) {
    json["chambers"].push_back({{"name", name}, {"triangles", triangle_count}});
  }
  for (const auto& [name, position] : map.tags) {
    json["tags"].push_back({{"name", name}, {"position", ToArray(position)}});
  }
  for (const auto& [centre, radius_mm, label] : map.zones) {
    json["zones"].push_back(
        {{"label", label}, {"centre", ToArray(centre)}, {"radius_mm", radius_mm}});
  }
  for (const formats::Declaration& declaration : map.declarations) {
    json["declarations"].push_back({{"reference_changed", declaration.reference_changed},
                                    {"frame_moved", declaration.frame_moved},
                                    {"touches_before", declaration.touches_before},
                                    {"zones_before", declaration.zones_before}});
  }
  return json;
}

Json Details(const Recording& map, bool with_points) {
  Json json{{"name", map.map_name}};
  json.update(Totals({&map, 1}));
  json.update(Facts(map));
  json["doubts"] = Doubts(map);
  json["notes"] = map.notes;
  Json& skipped = json["skipped_points"] = Json::array();
  for (const auto& point : map.skipped) {
    skipped.push_back({{"where", point.where}, {"reason", point.reason}});
  }
  if (!with_points) return json;
  Json& points = json["points"] = Json::array();
  for (const auto& recorded : map.touches) points.push_back(PointJson(recorded));
  Json& interventions = json["interventions"] = Json::array();
  for (const auto& one : map.interventions) interventions.push_back(InterventionJson(one));
  return json;
}

std::string Extent(const Recording& map) {
  std::vector<Point> points = map.mesh.vertices_mm;
  for (const auto& recorded : map.touches) points.push_back(recorded.touch.position);
  for (const Pace& pace : formats::Paces(map)) points.push_back(pace.position);
  for (const Lesion& lesion : formats::FailedLesions(map)) points.push_back(lesion.centre);
  if (points.empty()) return "none";
  const auto range = [&](double Point::* axis) {
    const auto [least, most] = std::ranges::minmax(points, {}, axis);
    return most.*axis - least.*axis;
  };
  return fmt::format("{:.1f} x {:.1f} x {:.1f} mm", range(&Point::x), range(&Point::y),
                     range(&Point::z));
}

void Row(std::string_view title, std::string_view text) {
  Print(fmt::format("{:<10}{}", title, text));
}

void PrintFacts(const Recording& map) {
  if (const std::size_t beats = formats::Beats(map).size(); beats < map.touches.size()) {
    Row("Beats:", std::to_string(beats));
  }
  if (const std::vector<Pace> paces = formats::Paces(map); !paces.empty()) {
    const auto [worst, best] = std::ranges::minmax(paces, {}, &Pace::match);
    Row("Match:", fmt::format("{:g} to {:g}", worst.match, best.match));
  }
  if (map.cycle_length_ms) Row("Cycle:", fmt::format("{:g} ms", *map.cycle_length_ms));
  if (map.window) {
    Row("Window:", fmt::format("{:g} to {:g} ms", map.window->start_ms, map.window->end_ms));
  }
  if (map.axes) {
    Row("Axes:", fmt::format("left {}, superior {}, anterior {}", ToText(map.axes->left),
                             ToText(map.axes->superior), ToText(map.axes->anterior)));
  }
  for (const auto& [name, triangle_count] : map.mesh.chambers) {
    Row("Chamber:", fmt::format("\"{}\", {} triangles", name, triangle_count));
  }
  for (const formats::Declaration& change : map.declarations) {
    Row("Change:", formats::DeclaredText(change.reference_changed, change.frame_moved) + " after " +
                       Count(change.touches_before, "touch"));
  }
  std::map<std::string, std::size_t> tag_counts;
  for (const formats::Tag& tag : map.tags) ++tag_counts[tag.name];
  for (const auto& [name, count] : tag_counts) Row("Tag:", fmt::format("\"{}\" x {}", name, count));
}

void PrintText(const Recording& map, bool with_points) {
  if (!map.map_name.empty()) Row("Map:", map.map_name);
  Row("Format:", map.format);
  Row("Holds:", formats::Summary(map));
  Row("Extent:", Extent(map));
  const std::vector<double> times = Times(map);
  Row("LAT:", times.empty() ? "none"
                            : fmt::format("{:g} to {:g} ms", std::ranges::min(times),
                                          std::ranges::max(times)));
  PrintFacts(map);
  for (const std::string& doubt : Doubts(map)) Row("In doubt:", doubt);
  for (const std::string& note : map.notes) Row("Note:", note);
  const std::size_t shown =
      with_points ? map.skipped.size() : std::min(map.skipped.size(), kSkippedShown);
  for (const auto& point : std::span(map.skipped).first(shown)) {
    Row("Skipped:", point.where + ": " + point.reason);
  }
  if (shown < map.skipped.size()) Row("", "and more, which --points lists");
  if (!with_points) return;
  for (const auto& [touch, label, beat] : map.touches) {
    Row("Touch:", fmt::format("{} LAT {:g} ms {}", ToText(touch.position), touch.lat_ms, label));
  }
  for (const auto& [position, match, label] : formats::Paces(map)) {
    Row("Pace:", fmt::format("{} match {:g} {}", ToText(position), match, label));
  }
  for (const auto& [centre, radius_mm, label] : formats::FailedLesions(map)) {
    Row("Lesion:", fmt::format("{} radius {:g} mm {}", ToText(centre), radius_mm, label));
  }
}

class Inspect : public Command {
 public:
  void Declare(Flags flags) override {
    flags.Add("FILE", path_, "A file, a folder or a zip; - is standard input")
        .Placeholder("")
        .Required();
    flags.Add("--json", json_, "Print one JSON object");
    flags.Add("--points", points_, "List every touch, pace and lesion, as it was read");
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
