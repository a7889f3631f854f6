#include "client/cli/experiment/path_picture.h"

#include <fmt/core.h>

#include "client/cli/experiment/map_view.h"
#include "client/cli/experiment/svg.h"
#include "client/cli/output.h"

namespace nexttouch::cli {
namespace {

constexpr double kViewRadius = 235;
constexpr double kTop = 120;
constexpr double kKeyY = kTop + 2 * kViewRadius + 25;
constexpr double kTouchRadius = 8;
constexpr double kPoleRadius = 3.5;
constexpr const char* kPoleStyle = "fill='black' stroke='white'";
constexpr const char* kTouchStyle = "fill='white' stroke='black'";
constexpr const char* kHiddenPathStyle = "stroke='black' opacity='0.4' stroke-dasharray='3 4'";

void DrawTouch(Svg& svg, Pixel at, std::size_t number) {
  svg.Circle(at, kTouchRadius, kTouchStyle);
  svg.Text({at.x, at.y + 3.5}, std::to_string(number), "font-size='10' text-anchor='middle'");
}

void DrawCross(Svg& svg, Pixel at) {
  for (const char* style : {"stroke='white' stroke-width='5'", "stroke='black' stroke-width='2'"}) {
    svg.Line({at.x - 7, at.y - 7}, {at.x + 7, at.y + 7}, style);
    svg.Line({at.x - 7, at.y + 7}, {at.x + 7, at.y - 7}, style);
  }
}

void DrawSearch(Svg& svg, const MapView& view, const simulation::Search& search, Point source) {
  struct Stop {
    Pixel at;
    bool hidden = false;
  };
  std::vector<Stop> stops;  // The earliest pole, then each touch.
  for (const simulation::SearchStep& step : search.steps) {
    const Point site = simulation::Earliest(step).truth.position;
    stops.push_back({view.Project(site), view.Hides(site)});
  }
  for (std::size_t i = 1; i < stops.size(); ++i) {
    const Stop& from = stops[i - 1];
    if (from.hidden && stops[i].hidden) continue;
    svg.Line(
        from.at, stops[i].at,
        from.hidden || stops[i].hidden ? kHiddenPathStyle : "stroke='black' stroke-width='1.5'");
  }
  for (const simulation::Reading& pole : search.steps.front().readings) {
    const Point site = pole.truth.position;
    if (!view.Hides(site)) svg.Circle(view.Project(site), kPoleRadius, kPoleStyle);
  }
  for (std::size_t i = 1; i < stops.size(); ++i) {
    if (!stops[i].hidden) DrawTouch(svg, stops[i].at, i);
  }
  if (!view.Hides(source)) DrawCross(svg, view.Project(source));
}

void DrawKey(Svg& svg, double pixels_per_mm) {
  const auto name = [&](double x, const std::string& text) { svg.Text({x, kKeyY + 4}, text); };
  svg.Circle({28, kKeyY}, kPoleRadius, kPoleStyle);
  name(40, "decapolar start");
  DrawTouch(svg, {180, kKeyY}, 1);
  name(196, "touch");
  DrawCross(svg, {270, kKeyY});
  name(286, "source");
  svg.Line({360, kKeyY}, {390, kKeyY}, kHiddenPathStyle);
  name(398, "to or from the other side");
  svg.Line({620, kKeyY}, {620 + 10 * pixels_per_mm, kKeyY}, "stroke='black' stroke-width='3'");
  name(628 + 10 * pixels_per_mm, "10 mm");
}

// The point of the source that is nearest to the middle of it.
Point SourceCentre(const std::vector<Point>& source) {
  Point sum;
  for (const Point& point : source) sum += point;
  const Point mean = sum / static_cast<double>(source.size());
  return std::ranges::min(source, {}, [&](Point point) { return Distance(point, mean); });
}

}  // namespace

std::string PathPicture(const Experiment& experiment, const Case& given, v1::Strategy strategy,
                        const simulation::Search& search) {
  const std::string ending = Ending(search);
  Svg svg(4 * kViewRadius + 120, kKeyY + 25,
          fmt::format("One search: {}, seed {}", ToText(strategy), given.seed),
          experiment.Description() + '\n' + ending);
  const LatScale scale(given.map);
  const Point source = SourceCentre(given.map.source);
  const Point front = source - Middle(given.map);
  const std::array views{
      MapView(given.map, front, {10 + kViewRadius, kTop + kViewRadius}, kViewRadius),
      MapView(given.map, -1 * front, {20 + 3 * kViewRadius, kTop + kViewRadius}, kViewRadius)};
  for (const MapView& view : views) {
    view.Draw(svg, scale);
    DrawSearch(svg, view, search, source);
  }
  scale.Draw(svg, {4 * kViewRadius + 50, kTop + 60}, 2 * kViewRadius - 120);
  DrawKey(svg, views.front().pixels_per_mm());
  return svg.Document();
}

}  // namespace nexttouch::cli
