#include "core/src/posterior/origin.h"

#include <cmath>

namespace nexttouch::posterior {
namespace {

constexpr double kBroadMm = 24;  // An early area wider than this has no source within reach.

// A breakthrough can look as sharp as a focus, so the shape of the early area only shifts the odds:
// from this for a sharp tip, to a half for a source at this depth.
constexpr double kSharpOnWall = 0.85;
constexpr double kEvenDepthMm = 12;

// A source fires 15 to 40 ms before the surface ECG shows it. One just beneath the wall reaches it
// a few ms later, and one in another chamber 25 to 60 ms later. The onset is marked by eye, so
// these bounds are soft.
struct Span {
  double from_ms;
  double to_ms;
  double softness_ms;

  [[nodiscard]] double Density(double ms) const {
    const auto step = [&](double past_ms) { return 1 / (1 + std::exp(-past_ms / softness_ms)); };
    return step(ms - from_ms) * step(to_ms - ms) / (to_ms - from_ms);
  }
};
constexpr Span kOnWallLead{15.5, 45, 2.5};
constexpr Span kElsewhereLead{-45, 10, 7};
// Leads outside these mean that the onset was marked against another reference, or another beat.
constexpr double kLeastLeadMs = -120;
constexpr double kMostLeadMs = 65;
constexpr double kWrongOnsetShare = 0.03;

double EarlyWidthMm(const Explanation& explanation) {
  const Hypothesis& hypothesis = explanation.hypothesis;
  const double reach_mm = kEarlyMs / hypothesis.slowness_ms_per_mm;
  return 2 * std::sqrt(reach_mm * (reach_mm + 2 * hypothesis.depth_mm));
}

}  // namespace

Origin WeighOrigin(const Belief& belief, std::optional<double> ecg_onset_lat_ms, double cycle_ms) {
  Origin origin;
  origin.early_width_mm = belief.Mean(EarlyWidthMm);
  origin.broad_probability =
      belief.Mean([](const Explanation& e) { return EarlyWidthMm(e) > kBroadMm ? 1 : 0; });
  double& on_wall = origin.finding.on_wall_probability;
  on_wall = belief.Mean([](const Explanation& e) {
    return kSharpOnWall / (1 + std::pow(e.hypothesis.depth_mm / kEvenDepthMm, 2));
  });
  if (!ecg_onset_lat_ms) return origin;

  double lead_ms = *ecg_onset_lat_ms - belief.onset_ms;
  if (cycle_ms > 0) lead_ms = std::remainder(lead_ms, cycle_ms);
  if (lead_ms < kLeastLeadMs || lead_ms > kMostLeadMs) {
    origin.impossible_lead_ms = lead_ms;
    return origin;
  }
  origin.finding.ecg_lead_ms = lead_ms;
  // The onset may also be plain wrong, which keeps the answer short of certainty.
  const double wrong_density = kWrongOnsetShare / (kMostLeadMs - kLeastLeadMs);
  const double here = on_wall * (kOnWallLead.Density(lead_ms) + wrong_density);
  const double elsewhere = (1 - on_wall) * (kElsewhereLead.Density(lead_ms) + wrong_density);
  on_wall = here / (here + elsewhere);
  return origin;
}

}  // namespace nexttouch::posterior
