#include "client/cli/export/scene.h"

#include <algorithm>
#include <array>
#include <map>
#include <utility>

#include "client/cli/export/overview.h"
#include "client/cli/export/present.h"
#include "client/cli/output.h"
#include "nexttouch/wire/convert.h"

namespace nexttouch::cli {
namespace {

// Adds each touch, pace and lesion where it now is, and says so.
void AddEvidence(const Record& record, const Present& present, Scene& scene) {
  struct Number {
    std::size_t moved = 0;
    std::size_t left_out = 0;
  };
  const auto bring = [&](const auto& item, Point& place, Number& number) {
    const std::optional<Point> now = present.Place(item);
    if (!now) ++number.left_out;
    if (now && std::exchange(place, *now) != *now) ++number.moved;
    return now.has_value();
  };
  Number touches;
  Number paces;
  Number lesions;
  std::map<std::size_t, std::vector<Touch>> beats;
  for (const StandingTouch& entry : StandingTouches(record.steps)) {
    // The path compares LATs only within a beat, so their reference does not matter.
    Touch touch = wire::FromWire(entry.touch);
    if (bring(entry.touch, touch.position, touches)) beats[entry.beat].push_back(touch);
  }
  for (auto& [number, beat] : beats) scene.beats.push_back(std::move(beat));
  for (const auto& [sent, sequence] : StandingPaces(record.steps)) {
    if (Pace pace = wire::FromWire(sent); bring(sent, pace.position, paces)) {
      scene.paces.push_back(std::move(pace));
    }
  }
  for (const auto& [sent, sequence] : StandingLesions(record.steps)) {
    if (Lesion lesion = wire::FromWire(sent); bring(sent, lesion.centre, lesions)) {
      scene.lesions.push_back(std::move(lesion));
    }
  }
  const std::string moved = Counts(touches.moved, paces.moved, lesions.moved);
  if (!moved.empty()) scene.caption += " Moved to the latest frame: " + moved + '.';
  const std::string left_out = Counts(touches.left_out, paces.left_out, lesions.left_out);
  if (!left_out.empty()) scene.caption += " Not drawn: " + left_out + " from before a move.";
}

void AddZones(const Record& record, Scene& scene) {
  const auto& moved_zones = scene.advice.moved_zones();
  for (const auto& [sent, sequence] : StandingZones(record.steps)) {
    Zone& zone = scene.zones.emplace_back(wire::FromWire(sent));
    const auto moved = std::ranges::find(moved_zones, sent.id(), &v1::MovedZone::zone_id);
    if (moved == moved_zones.end()) continue;
    zone.centre = wire::FromWire(moved->centre());
    zone.radius_mm += moved->doubt_mm();
  }
  if (!moved_zones.empty()) {
    scene.caption += " Zones from before a move are moved, and widened by the doubt in that.";
  }
}

// The median of the three nearest times, which one bad electrode cannot set, and which does not
// blur the line where early meets late.
std::optional<double> NearbyLatMs(Point place, const std::vector<Touch>& touches) {
  constexpr double kReachMm = 12;
  std::array<Touch, 3> nearest;
  if (touches.size() < nearest.size()) return std::nullopt;
  const auto gap_mm2 = [&](const Touch& touch) { return SquaredDistance(touch.position, place); };
  std::ranges::partial_sort_copy(touches, nearest, {}, gap_mm2, gap_mm2);
  if (gap_mm2(nearest.front()) > kReachMm * kReachMm) return std::nullopt;
  std::ranges::sort(nearest, {}, &Touch::lat_ms);
  return nearest[1].lat_ms;
}

void ColourByTouches(const Record& record, const Present& present, Scene& scene) {
  constexpr std::size_t kMostTouches = 1000;  // Of more, an even selection counts.
  const std::vector<StandingTouch> standing = StandingTouches(record.steps);
  std::vector<Touch> touches;
  for (std::size_t i = 0; i < standing.size(); i += 1 + standing.size() / kMostTouches) {
    const std::optional<Point> place = present.Place(standing[i].touch);
    const std::optional<double> lat_ms = present.LatMs(standing[i].touch);
    if (place && lat_ms) touches.push_back({*place, *lat_ms});
  }
  std::ranges::transform(scene.wall.vertices_mm, scene.lat_ms.begin(),
                         [&](Point vertex) { return NearbyLatMs(vertex, touches); });
}

void AddColours(const Record& record, const Present& present, const v1::GetMapResponse& map,
                Scene& scene) {
  const std::string wall = map.is_patch() ? "the wall that they outline" : "the anatomy";
  scene.lat_ms.resize(scene.wall.vertices_mm.size());
  if (map.lat_ms().empty()) {
    scene.caption += "The wall has no colours, as those take three touches.";
  } else if (scene.advice.status() == v1::SEARCH_STATUS_NOT_FOCAL &&
             !scene.advice.has_breakthrough()) {
    // The fit assumes one focus, and would paint one.
    ColourByTouches(record, present, scene);
    scene.caption +=
        "No one focus fits, so the colours are the nearest touches' times, on " + wall + '.';
  } else {
    scene.lat_ms.assign(map.lat_ms().begin(), map.lat_ms().end());
    scene.lat_sd_ms.assign(map.lat_sd_ms().begin(), map.lat_sd_ms().end());
    scene.caption +=
        "The colours are a fit to the touches, on " + wall + ", and fade where they are a guess.";
  }
}

}  // namespace

LastMap::LastMap(const client::Client& client, const Record& record) {
  const std::uint64_t sequence =
      record.steps.empty() ? 0 : record.steps.back().request().sequence();
  map = client.GetMap(record.session.id(), {.sequence = sequence, .include_anatomy = true});
  if (map.is_patch()) return;
  const std::optional<Motion> motion = Present(record.steps).AnatomyMotion(map.anatomy_sequence());
  is_stale = !motion;
  if (is_stale) return;
  Mesh mesh = wire::FromWire(map.anatomy());
  for (Point& vertex : mesh.vertices_mm) vertex = Moved(vertex, *motion);
  *map.mutable_anatomy() = wire::ToWire(mesh);
}

Scene SceneOf(const Record& record, const LastMap& last) {
  const v1::Session& session = record.session;
  const Present present(record.steps);
  Scene scene;
  scene.title = session.label();
  if (scene.title.empty()) {
    scene.title = record.input.empty() ? "Session " + session.id() : "Map of " + record.input;
  }
  scene.caption = OverviewSentences(record) + '\n';
  scene.wall = wire::FromWire(last.map.anatomy());
  if (session.has_axes()) scene.up = wire::FromWire(session.axes().superior());
  if (!record.steps.empty()) scene.advice = record.steps.back().proposal();
  AddColours(record, present, last.map, scene);
  if (last.is_stale) scene.caption.append(" ").append(kStaleAnatomy);
  AddEvidence(record, present, scene);
  AddZones(record, scene);
  return scene;
}

}  // namespace nexttouch::cli
