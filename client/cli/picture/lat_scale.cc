#include "client/cli/picture/lat_scale.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace nexttouch::cli {
namespace {

// Red, green and blue as x, y and z.
constexpr std::array<Point, 7> kRainbow{{{225, 30, 30},
                                         {255, 150, 20},
                                         {250, 235, 50},
                                         {60, 200, 80},
                                         {50, 205, 225},
                                         {60, 100, 235},
                                         {165, 60, 205}}};
constexpr Point kGrey{200, 200, 200};
constexpr Point kMaroon{110, 0, 20};

// The palette holds each band in full, each band pale, grey and maroon, all in each shade.
constexpr int kBands = 13;
constexpr int kGreyHue = 2 * kBands;
constexpr int kSeamHue = kGreyHue + 1;
constexpr int kShades = 9;
static_assert(1 + (kSeamHue + 1) * kShades <= 256);

// As on the page. A test holds the two together.
constexpr double kSureSdMs = 6;
constexpr double kGuessSdMs = 16;

Point BandColour(int band) {
  const double place = (kRainbow.size() - 1.0) * band / (kBands - 1);
  const std::size_t below = std::min(static_cast<std::size_t>(place), kRainbow.size() - 2);
  const double blend = place - static_cast<double>(below);
  return (1 - blend) * kRainbow[below] + blend * kRainbow[below + 1];
}

Point HueColour(int hue) {
  if (hue == kGreyHue) return kGrey;
  if (hue == kSeamHue) return kMaroon;
  return hue < kBands ? BandColour(hue) : 0.4 * BandColour(hue - kBands) + 0.6 * kGrey;
}

int Level(double share, int levels) {
  return static_cast<int>(std::clamp(share * levels, 0.0, levels - 1.0));
}

Raster::Ink InkWith(int hue, double light) { return 1 + hue * kShades + Level(light, kShades); }

// The earliest and the latest, but for any few that a wide gap parts from the rest. Those are bad
// electrodes, and would squeeze the whole map into a few bands.
std::pair<double, double> RangeMs(std::vector<double> times_ms) {
  constexpr std::size_t kTimesPerStray = 20;
  constexpr double kWidestGapShare = 0.15;
  std::ranges::sort(times_ms);
  std::size_t first = times_ms.size() / kTimesPerStray;
  std::size_t last = times_ms.size() - 1 - first;
  const double gap_ms = kWidestGapShare * (times_ms[last] - times_ms[first]);
  while (first > 0 && times_ms[first] - times_ms[first - 1] <= gap_ms) --first;
  while (last + 1 < times_ms.size() && times_ms[last + 1] - times_ms[last] <= gap_ms) ++last;
  return {times_ms[first], times_ms[last]};
}

}  // namespace

LatScale::LatScale(const Scene& scene)
    : is_circuit_(scene.advice.not_focal_cause() == v1::NOT_FOCAL_CAUSE_CIRCUIT) {
  std::vector<double> coloured_ms;
  for (std::size_t i = 0; i < scene.lat_ms.size(); ++i) {
    const bool guess = !scene.lat_sd_ms.empty() && scene.lat_sd_ms[i] > kGuessSdMs;
    if (const auto& lat_ms = scene.lat_ms[i]; lat_ms && !guess) coloured_ms.push_back(*lat_ms);
  }
  if (coloured_ms.empty()) return;
  const auto [earliest_ms, latest_ms] = RangeMs(std::move(coloured_ms));
  has_times_ = true;
  earliest_ms_ = earliest_ms;
  span_ms_ = std::max(span_ms_, latest_ms - earliest_ms);
}

Raster::Ink LatScale::InkOf(std::optional<double> lat_ms, double lat_sd_ms, double light) const {
  int hue = kGreyHue;
  if (lat_ms && lat_sd_ms <= kGuessSdMs) {
    hue = Level((*lat_ms - earliest_ms_) / span_ms_, kBands) + (lat_sd_ms > kSureSdMs ? kBands : 0);
  }
  return InkWith(hue, light);
}

bool LatScale::IsSeam(double step_ms) const { return is_circuit_ && step_ms > span_ms_ / 2; }

Raster::Ink LatScale::SeamInk(double light) { return InkWith(kSeamHue, light); }

std::vector<Point> LatScale::Palette() {
  std::vector<Point> palette{{255, 255, 255}};
  for (int hue = 0; hue <= kSeamHue; ++hue) {
    for (int shade = 0; shade < kShades; ++shade) {
      palette.push_back((0.6 + 0.4 * shade / (kShades - 1)) * HueColour(hue));
    }
  }
  return palette;
}

void LatScale::Draw(Svg& svg, Pixel corner, double height) const {
  if (!has_times_) return;
  constexpr double kWidth = 16;
  if (is_circuit_) {
    const Pixel key{corner.x, corner.y + height + 16};
    svg.Rectangle(key, kWidth, kWidth, Fill(kMaroon));
    svg.Text({key.x - 24, key.y + kWidth + 14}, "early meets late", "font-size='11'");
  }
  svg.Text({corner.x - 6, corner.y - 14}, "LAT (ms)");
  for (int band = 0; band < kBands; ++band) {
    svg.Rectangle({corner.x, corner.y + height * band / kBands}, kWidth, height / kBands + 1,
                  Fill(BandColour(band)));
  }
  const double step_ms = TickStep(span_ms_, 8);
  for (auto tick = std::lround(std::ceil(earliest_ms_ / step_ms));; ++tick) {
    const double lat_ms = static_cast<double>(tick) * step_ms;
    if (lat_ms > earliest_ms_ + span_ms_) break;
    const double y = corner.y + height * (lat_ms - earliest_ms_) / span_ms_;
    svg.Text({corner.x + kWidth + 6, y + 4}, fmt::format("{:g}", lat_ms));
  }
}

}  // namespace nexttouch::cli
