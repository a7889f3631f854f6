#include "client/cli/experiment/distance_plot.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "client/cli/picture/svg.h"

namespace nexttouch::cli {
namespace {

constexpr double kLeft = 64;
constexpr double kTop = 160;
constexpr double kPanelHeight = 280;
constexpr double kPanelsWidth = 960;  // Shared by all panels, gaps included.
constexpr double kGap = 28;

struct Curve {
  double Percentiles::* value;
  const char* name;
  const char* style;  // Dashes as well as colours, for grey print.
};

constexpr std::array kCurves{
    Curve{&Percentiles::median, "median", "fill='none' stroke='#0072b2' stroke-width='2.5'"},
    Curve{&Percentiles::p75, "75th percentile",
          "fill='none' stroke='#cc79a7' stroke-width='2' stroke-dasharray='7 3'"},
    Curve{&Percentiles::p90, "90th percentile",
          "fill='none' stroke='#d55e00' stroke-width='2' stroke-dasharray='2 3'"}};

constexpr const char* kReachStyle = "fill='#009e73' fill-opacity='0.15'";

struct Axes {
  double left = 0;
  double width = 0;
  double step_mm = 0;
  int steps = 0;
};

Pixel At(const Axes& axes, std::size_t beat, double distance_mm) {
  return {axes.left + axes.width * static_cast<double>(beat) / simulation::kMaxBeats,
          kTop + kPanelHeight * (1 - distance_mm / (axes.step_mm * axes.steps))};
}

void DrawGrid(Svg& svg, const Axes& axes) {
  for (int i = 0; i <= axes.steps; ++i) {
    const double distance_mm = i * axes.step_mm;
    const Pixel start = At(axes, 0, distance_mm);
    svg.Line(start, {start.x + axes.width, start.y}, i == 0 ? "stroke='#333'" : "stroke='#e4e4e4'");
    if (axes.left > kLeft) continue;  // The panels share the first one's scale.
    svg.Text({start.x - 8, start.y + 4}, fmt::format("{:g}", distance_mm), "text-anchor='end'");
  }
  for (std::size_t beat = 0; beat <= simulation::kMaxBeats; beat += 10) {
    const Pixel foot = At(axes, beat, 0);
    svg.Line(foot, {foot.x, kTop}, beat == 0 ? "stroke='#333'" : "stroke='#e4e4e4'");
    svg.Text({foot.x, foot.y + 18}, std::to_string(beat), "text-anchor='middle'");
  }
}

void DrawPanel(Svg& svg, const Axes& axes, const StrategyResult& result) {
  DrawGrid(svg, axes);
  const Pixel reach = At(axes, 0, simulation::kReachMm);
  svg.Rectangle(reach, axes.width, kTop + kPanelHeight - reach.y, kReachStyle);
  for (const Curve& curve : kCurves) {
    std::vector<Pixel> points;
    points.reserve(result.distance_mm.size());
    for (const Percentiles& distance : result.distance_mm) {
      points.push_back(At(axes, points.size(), distance.*curve.value));
    }
    svg.Polyline(points, curve.style);
  }
  const double middle = axes.left + axes.width / 2;
  svg.Text({middle, kTop - 10},
           fmt::format("{}: {} of {} reached", result.strategy, result.reached, result.runs),
           "text-anchor='middle' font-weight='bold'");
  svg.Text({middle, kTop + kPanelHeight + 38}, "advised beats", "text-anchor='middle'");
}

void DrawKey(Svg& svg, Pixel at) {
  for (const Curve& curve : kCurves) {
    svg.Line(at, {at.x + 30, at.y}, curve.style);
    svg.Text({at.x + 38, at.y + 4}, curve.name);
    at.x += 170;
  }
  svg.Rectangle({at.x, at.y - 7}, 30, 14, kReachStyle);
  svg.Text({at.x + 38, at.y + 4},
           fmt::format("reached: within {} mm, where a run then stays", simulation::kReachMm));
}

}  // namespace

std::string DistancePlot(const std::vector<StrategyResult>& results, const std::string& caption) {
  double farthest_mm = simulation::kReachMm;
  for (const StrategyResult& result : results) {
    for (const Percentiles& distance : result.distance_mm) {
      farthest_mm = std::max(farthest_mm, distance.p90);
    }
  }
  const double pitch = kPanelsWidth / static_cast<double>(results.size());
  Axes axes{.left = kLeft, .width = pitch - kGap, .step_mm = TickStep(farthest_mm, 8)};
  axes.steps = static_cast<int>(std::ceil(farthest_mm / axes.step_mm));

  Svg svg(kLeft + kPanelsWidth, kTop + kPanelHeight + 90, "Distance to the source against beats",
          Wrapped(caption));
  svg.Text({-kTop - kPanelHeight / 2, 24}, "distance to the source (mm)",
           "text-anchor='middle' transform='rotate(-90)'");
  for (const StrategyResult& result : results) {
    DrawPanel(svg, axes, result);
    axes.left += pitch;
  }
  DrawKey(svg, {kLeft, kTop + kPanelHeight + 66});
  return svg.Document();
}

}  // namespace nexttouch::cli
