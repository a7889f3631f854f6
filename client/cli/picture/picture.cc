#include "client/cli/picture/picture.h"

#include <absl/strings/match.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "client/cli/output.h"
#include "client/cli/picture/map_view.h"
#include "client/cli/picture/svg.h"
#include "nexttouch/wire/convert.h"

namespace nexttouch::cli {
namespace {

constexpr double kViewRadius = 235;
constexpr double kWidth = 4 * kViewRadius + 120;
constexpr double kLineHeight = 19;
constexpr std::size_t kMostNumberedBeats = 61;  // A longer path is a tangle.
constexpr std::size_t kMostDots = 1500;         // Of more, an even selection is drawn.
constexpr std::size_t kMostZones = 100;
constexpr double kBeatRadius = 7;
constexpr double kDotRadius = 2.5;
constexpr const char* kDotStyle = "fill='black' stroke='white'";
constexpr const char* kHiddenPathStyle = "stroke='black' opacity='0.4' stroke-dasharray='3 4'";
constexpr const char* kZoneStyle =
    "fill='#444' fill-opacity='0.35' stroke='#222' stroke-dasharray='4 3'";
constexpr const char* kHaloStyle = "fill='none' stroke='white' stroke-width='5'";
constexpr const char* kEstimateStyle = "fill='none' stroke='#003c8f' stroke-width='2.5'";
constexpr const char* kLesionStyle = "fill='#5a1a0a' fill-opacity='0.6' stroke='white'";
constexpr const char* kNextPaceStyle = "fill='none' stroke='#003c8f' stroke-width='2'";
constexpr double kPaceRadius = 10;

// The place that the advice is about.
struct Spot {
  Point place;
  double radius95_mm = 0;
  std::string name;
  bool is_settled = false;  // A finding that has been checked. Any other has a broken ring.
};

std::optional<Spot> SpotOf(const v1::Proposal& advice) {
  if (advice.has_breakthrough()) {
    return Spot{wire::FromWire(advice.breakthrough().place()), 0, "breakthrough"};
  }
  if (!ShowsSource(advice)) return std::nullopt;
  const double radius_mm = advice.radius95_mm();
  return Spot{
      wire::FromWire(advice.source_estimate()), radius_mm,
      radius_mm > 0 ? fmt::format("estimate, 95% within {:.1f} mm", radius_mm) : "earliest touch",
      advice.status() == v1::SEARCH_STATUS_LOCATED && ShowsWallChance(advice)};
}

void DrawBeat(Svg& svg, Pixel at, std::size_t number) {
  svg.Circle(at, kBeatRadius, "fill='white' stroke='black'");
  svg.Text({at.x, at.y + 3.2}, std::to_string(number), "font-size='9' text-anchor='middle'");
}

void DrawCross(Svg& svg, Pixel at) {
  for (const char* style : {kHaloStyle, "stroke='black' stroke-width='2'"}) {
    svg.Line({at.x - 6, at.y - 6}, {at.x + 6, at.y + 6}, style);
    svg.Line({at.x - 6, at.y + 6}, {at.x + 6, at.y - 6}, style);
  }
}

void DrawSpot(Svg& svg, Pixel at, double radius, bool is_settled, const std::string& clip = "") {
  for (const char* style : {kHaloStyle, kEstimateStyle}) {
    svg.Circle(at, 2, style + clip);
    svg.Circle(at, radius, style + clip + (is_settled ? "" : " stroke-dasharray='6 4'"));
  }
}

void DrawDiamond(Svg& svg, Pixel at, double radius, const std::string& style) {
  const Pixel top{at.x, at.y - radius};
  svg.Polyline(
      std::array<Pixel, 5>{
          {top, {at.x + radius, at.y}, {at.x, at.y + radius}, {at.x - radius, at.y}, top}},
      style);
}

// White for a poor match, and gold for a perfect one.
void DrawPace(Svg& svg, Pixel at, double match, bool numbered) {
  constexpr double kPoorMatch = 0.6;
  const double gold = std::max(0.0, (match - kPoorMatch) / (1 - kPoorMatch));
  DrawDiamond(svg, at, numbered ? kPaceRadius : 4,
              Fill({255, 255 - 65 * gold, 255 - 255 * gold}) + " stroke='black'");
  if (!numbered) return;
  svg.Text({at.x, at.y + 3.2}, std::to_string(std::lround(100 * match)),
           "font-size='9' text-anchor='middle'");
}

// The best paces lie on top.
void DrawInterventions(Svg& svg, const MapView& view, const Scene& scene) {
  for (const Lesion& lesion : scene.lesions) {
    if (view.Hides(lesion.centre)) continue;
    svg.Circle(view.Project(lesion.centre), lesion.radius_mm * view.pixels_per_mm(), kLesionStyle);
  }
  std::vector<Pace> paces = scene.paces;
  std::ranges::sort(paces, {}, &Pace::match);
  for (const Pace& pace : std::span(paces).last(std::min(paces.size(), kMostDots))) {
    if (view.Hides(pace.position)) continue;
    DrawPace(svg, view.Project(pace.position), pace.match, paces.size() <= kMostNumberedBeats);
  }
  if (const Point next = wire::FromWire(scene.advice.next_pace());
      scene.advice.has_next_pace() && !view.Hides(next)) {
    DrawDiamond(svg, view.Project(next), kPaceRadius, kNextPaceStyle);
  }
}

void DrawDots(Svg& svg, const MapView& view, const Scene& scene) {
  std::vector<Point> sites;
  for (const std::vector<Touch>& beat : scene.beats) {
    for (const Touch& touch : beat) sites.push_back(touch.position);
  }
  for (std::size_t i = 0; i < sites.size(); i += 1 + sites.size() / kMostDots) {
    if (!view.Hides(sites[i])) svg.Circle(view.Project(sites[i]), kDotRadius, kDotStyle);
  }
}

// Through each beat's earliest touch. Close to the spot the numbers would bury it.
void DrawPath(Svg& svg, const MapView& view, const Scene& scene, const std::optional<Spot>& spot) {
  constexpr double kClearMm = 8;
  std::vector<Point> stops;
  stops.reserve(scene.beats.size());
  for (const std::vector<Touch>& beat : scene.beats) {
    stops.push_back(std::ranges::min(beat, {}, &Touch::lat_ms).position);
  }
  const auto buries = [&](Point stop) { return spot && Distance(stop, spot->place) < kClearMm; };
  for (std::size_t i = 1; i < stops.size(); ++i) {
    const bool from_hidden = view.Hides(stops[i - 1]);
    const bool to_hidden = view.Hides(stops[i]);
    if ((from_hidden && to_hidden) || (buries(stops[i - 1]) && buries(stops[i]))) continue;
    svg.Line(view.Project(stops[i - 1]), view.Project(stops[i]),
             from_hidden || to_hidden ? kHiddenPathStyle : "stroke='black' opacity='0.7'");
  }
  for (std::size_t i = 0; i < stops.size(); ++i) {
    if (!view.Hides(stops[i]) && !buries(stops[i])) DrawBeat(svg, view.Project(stops[i]), i + 1);
  }
}

void DrawZones(Svg& svg, const MapView& view, const Scene& scene) {
  for (std::size_t i = 0; i < std::min(scene.zones.size(), kMostZones); ++i) {
    const Zone& zone = scene.zones[i];
    if (view.Hides(zone.centre)) continue;
    const Pixel at = view.Project(zone.centre);
    svg.Circle(at, zone.radius_mm * view.pixels_per_mm(), kZoneStyle);
    svg.Text({at.x, at.y + 4}, zone.label, "font-size='11' text-anchor='middle' fill='white'");
  }
}

void DrawKey(Svg& svg, Pixel at, const Scene& scene, double pixels_per_mm) {
  const double left = at.x;
  const auto name = [&](const std::string& text) {
    svg.Text({at.x + 14, at.y + 4}, text);
    at.x += 44 + 6.6 * static_cast<double>(text.size());
    if (at.x > kWidth - 240) at = {left, at.y + 1.5 * kLineHeight};
  };
  if (!scene.beats.empty()) {
    svg.Circle(at, kDotRadius, kDotStyle);
    name("touch");
  }
  if (!scene.beats.empty() && scene.beats.size() <= kMostNumberedBeats) {
    DrawBeat(svg, at, 1);
    name("beat");
  }
  if (const std::optional<Spot> spot = SpotOf(scene.advice)) {
    DrawSpot(svg, at, spot->radius95_mm > 0 ? 8 : 0, spot->is_settled);
    name(spot->name);
  }
  if (!scene.paces.empty()) {
    const double best = std::ranges::max(scene.paces, {}, &Pace::match).match;
    DrawPace(svg, at, best, /*numbered=*/true);
    name("pace, match in %");
  }
  if (scene.advice.has_next_pace()) {
    DrawDiamond(svg, at, kPaceRadius, kNextPaceStyle);
    name("next pace");
  }
  if (!scene.lesions.empty()) {
    svg.Circle(at, 8, kLesionStyle);
    name("failed lesion");
  }
  if (scene.truth) {
    DrawCross(svg, at);
    name("true source");
  }
  if (!scene.zones.empty()) {
    svg.Circle(at, 8, kZoneStyle);
    name("zone to avoid");
  }
  const double bar = 10 * std::min(pixels_per_mm, kViewRadius / 10);
  svg.Line(at, {at.x + bar, at.y}, "stroke='black' stroke-width='3'");
  at.x += bar - 6;
  name(fmt::format("{:.3g} mm", bar / pixels_per_mm));
}

}  // namespace

std::string Picture(const Scene& scene) {
  std::string caption = scene.caption + "\nStatus: " + ToLine(scene.advice) + '.';
  // A simulation's own caption has said so.
  if (const std::string doubt = UncheckedText(scene.advice);
      !doubt.empty() && !absl::StrContains(caption, "Unchecked:")) {
    caption += "\nUnchecked: " + doubt;
  }
  caption = Wrapped(caption);
  const double top = 60 + kLineHeight * static_cast<double>(std::ranges::count(caption, '\n') + 1);
  const double key_y = top + 2 * kViewRadius + 25;
  Svg svg(kWidth, key_y + 25 + 1.5 * kLineHeight, scene.title, caption);

  const std::optional<Spot> spot = SpotOf(scene.advice);
  const Point latest =
      scene.beats.empty() ? scene.wall.vertices_mm.at(0) : scene.beats.back()[0].position;
  const Point subject = spot ? spot->place : scene.truth.value_or(latest);
  const Point front = BestSide(scene.wall, subject);
  const LatScale scale(scene);
  const std::array views{
      MapView(scene, scale, front, {10 + kViewRadius, top + kViewRadius}, kViewRadius, subject),
      MapView(scene, scale, -1 * front, {20 + 3 * kViewRadius, top + kViewRadius}, kViewRadius)};
  for (const MapView& view : views) {
    view.Draw(svg);
    DrawZones(svg, view, scene);
    DrawDots(svg, view, scene);
    DrawInterventions(svg, view, scene);
    if (scene.beats.size() <= kMostNumberedBeats) DrawPath(svg, view, scene, spot);
    if (spot && !view.Hides(spot->place)) {
      DrawSpot(svg, view.Project(spot->place), spot->radius95_mm * view.pixels_per_mm(),
               spot->is_settled, svg.ClipTo(view.corner(), 2 * kViewRadius));
    }
    if (scene.truth && !view.Hides(*scene.truth)) DrawCross(svg, view.Project(*scene.truth));
  }
  scale.Draw(svg, {4 * kViewRadius + 50, top + 60}, 2 * kViewRadius - 120);
  DrawKey(svg, {28, key_y}, scene, views.front().pixels_per_mm());
  return svg.Document();
}

}  // namespace nexttouch::cli
