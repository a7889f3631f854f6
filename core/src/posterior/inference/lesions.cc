#include "core/src/posterior/inference/lesions.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

namespace nexttouch::posterior {
namespace {

// A burn may leave no lesion, as the catheter slips or hardly touches. No figure is published for
// one burn, so this is a guess.
constexpr double kDudShare = 0.1;
constexpr double kEdgeSdMm = 0.8;  // Of a lesion's reach, and of its place.
constexpr double kCoveredMm = 3;   // A usual lesion's radius, less the error of the aim.
// The doubt in a source is this power of the anisotropy longer along the fibres, and shorter
// across.
constexpr double kElongation = 0.4;

}  // namespace

std::vector<Burn> ListBurns(const History& history, std::span<const EarlierFrame> frames) {
  std::vector<Burn> burns;
  burns.reserve(history.lesions().size());
  for (const FailedLesion& lesion : history.lesions()) {
    Burn& burn = burns.emplace_back(lesion.centre, lesion.radius_mm);
    if (const EarlierFrame* const frame = FrameAt(lesion.step, frames)) {
      burn.centre = Moved(lesion.centre, frame->to_latest);
      burn.doubt_mm = frame->DoubtMm(lesion.centre);
    }
  }
  return burns;
}

std::vector<NumberedZone> WithBurns(std::vector<NumberedZone> zones, std::span<const Burn> burns) {
  zones.reserve(zones.size() + burns.size());
  for (const Burn& burn : burns) zones.push_back({0, {burn.centre, burn.radius_mm}});
  return zones;
}

double Survival(Point source, std::span<const Burn> burns) {
  double survival = 1;
  for (const Burn& burn : burns) {
    const double edge_mm = std::hypot(kEdgeSdMm, burn.doubt_mm / 3);
    const double scale_mm = edge_mm * std::numbers::sqrt2;
    // That the source lies within the lesion: along the line to its centre, and across that line.
    const double gap_mm = Distance(source, burn.centre);
    const double within = (std::erf((burn.radius_mm - gap_mm) / scale_mm) +
                           std::erf((burn.radius_mm + gap_mm) / scale_mm)) /
                          2 * std::erf(burn.radius_mm / scale_mm);
    survival *= 1 - (1 - kDudShare) * within;
  }
  return std::max(survival, 1e-9);
}

WeightedPoints Blurred(Point source, double sd_mm, const Hypothesis& hypothesis) {
  // The centre, and two rings of so many places: the share of each ring, and its radius in sd.
  constexpr int kSpokes = 6;
  constexpr std::array kRings{std::pair{0.54, 1.2}, std::pair{0.2, 2.4}};
  const auto to_point = [](const LanePoint<float>& p) { return Point{p.x, p.y, p.z}; };
  const double elongation = std::pow(hypothesis.anisotropy, kElongation);
  const Point along = sd_mm * elongation * to_point(hypothesis.fibre);
  const Point across = sd_mm / elongation * to_point(hypothesis.across);
  WeightedPoints places{{source, 1}};
  double angle = 0;
  for (const auto& [share, radius] : kRings) {
    for (int spoke = 0; spoke < kSpokes; ++spoke) {
      angle += 2 * std::numbers::pi / kSpokes;
      places.push_back({source + radius * (std::cos(angle) * along + std::sin(angle) * across),
                        share / kSpokes});
    }
    places.front().weight -= share;
    angle += std::numbers::pi / kSpokes;
  }
  return places;
}

Point DensestPlace(const WeightedPoints& places) {
  constexpr std::size_t kTried = 128;
  const auto covered = [&](std::uint32_t i) {
    return WeightNear(places, places[i].position, kCoveredMm);
  };
  return places[std::ranges::max(Resample(places, kTried), {}, covered)].position;
}

}  // namespace nexttouch::posterior
