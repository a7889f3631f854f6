#include "client/cli/picture/lat_scale.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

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

// The palette holds each band in full, each band pale, and grey, all in each shade.
constexpr int kBands = 13;
constexpr int kGreyHue = 2 * kBands;
constexpr int kShades = 9;
static_assert(1 + (kGreyHue + 1) * kShades <= 256);

constexpr double kDoubtfulSdMs = 8;
constexpr double kGuessSdMs = 16;

Point BandColour(int band) {
  const double place = (kRainbow.size() - 1.0) * band / (kBands - 1);
  const std::size_t below = std::min(static_cast<std::size_t>(place), kRainbow.size() - 2);
  const double blend = place - static_cast<double>(below);
  return (1 - blend) * kRainbow[below] + blend * kRainbow[below + 1];
}

Point HueColour(int hue) {
  if (hue == kGreyHue) return kGrey;
  return hue < kBands ? BandColour(hue) : 0.4 * BandColour(hue - kBands) + 0.6 * kGrey;
}

}  // namespace

LatScale::LatScale(const Scene& scene) {
  std::vector<double> coloured_ms;
  for (std::size_t i = 0; i < scene.lat_ms.size(); ++i) {
    const bool guess = !scene.lat_sd_ms.empty() && scene.lat_sd_ms[i] > kGuessSdMs;
    if (const auto& lat_ms = scene.lat_ms[i]; lat_ms && !guess) coloured_ms.push_back(*lat_ms);
  }
  if (coloured_ms.empty()) return;
  const auto [earliest_ms, latest_ms] = std::ranges::minmax(coloured_ms);
  earliest_ms_ = earliest_ms;
  span_ms_ = std::max(span_ms_, latest_ms - earliest_ms);
}

Raster::Ink LatScale::InkOf(std::optional<double> lat_ms, double lat_sd_ms, double light) const {
  const auto level = [](double share, int levels) {
    return static_cast<int>(std::clamp(share * levels, 0.0, levels - 1.0));
  };
  int hue = kGreyHue;
  if (lat_ms && lat_sd_ms <= kGuessSdMs) {
    hue = level((*lat_ms - earliest_ms_) / span_ms_, kBands) +
          (lat_sd_ms > kDoubtfulSdMs ? kBands : 0);
  }
  return 1 + hue * kShades + level(light, kShades);
}

std::vector<Point> LatScale::Palette() {
  std::vector<Point> palette{{255, 255, 255}};
  for (int hue = 0; hue <= kGreyHue; ++hue) {
    for (int shade = 0; shade < kShades; ++shade) {
      palette.push_back((0.6 + 0.4 * shade / (kShades - 1)) * HueColour(hue));
    }
  }
  return palette;
}

void LatScale::Draw(Svg& svg, Pixel corner, double height) const {
  constexpr double kWidth = 16;
  svg.Text({corner.x - 6, corner.y - 14}, "LAT (ms)");
  for (int band = 0; band < kBands; ++band) {
    const auto [red, green, blue] = BandColour(band);
    svg.Rectangle({corner.x, corner.y + height * band / kBands}, kWidth, height / kBands + 1,
                  fmt::format("fill='rgb({:.0f},{:.0f},{:.0f})'", red, green, blue));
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
