#include "core/src/posterior/inference/origin.h"

#include <cmath>
#include <numbers>

namespace nexttouch::posterior {
namespace {

constexpr double kBroadMm = 24;

// A breakthrough can look as sharp as a focus, so the shape of the early area only shifts the odds:
// from this for a sharp tip, to half of it for a source at this depth.
constexpr double kSharpOnWall = 0.85;
constexpr double kEvenDepthMm = 12;

// A range of leads. The onset is marked by eye, so its ends are soft.
struct LeadRange {
  double from_ms;
  double to_ms;
  double softness_ms;

  [[nodiscard]] double Density(double lead_ms, double variance_ms2) const {
    // The scale of a logistic curve with the lead's variance.
    const double scale_ms = std::hypot(softness_ms, std::sqrt(3 * variance_ms2) / std::numbers::pi);
    const auto past = [&](double end_ms) { return std::tanh((lead_ms - end_ms) / scale_ms / 2); };
    return (past(from_ms) - past(to_ms)) / 2 / (to_ms - from_ms);
  }
};

// A source fires 15 to 40 ms before the surface ECG shows it. One just beneath the wall reaches it
// a few ms later, and one in another chamber 25 to 60 ms later.
constexpr LeadRange kOnWall{16, 42, 2.2};
constexpr LeadRange kElsewhere{-45, 10, 7};
constexpr double kLeastLeadMs = -120;
constexpr double kMostLeadMs = 65;
constexpr double kWrongOnsetShare = 0.03;  // Keeps the answer short of certainty.

}  // namespace

double EarlyWidthMm(const Hypothesis& hypothesis) {
  const double reach_mm = kEarlyMs / hypothesis.SlownessMsPerMm();
  return 2 * (hypothesis.plateau_mm + std::sqrt(reach_mm * (reach_mm + 2 * hypothesis.depth_mm)));
}

bool IsBroad(const Hypothesis& hypothesis) { return EarlyWidthMm(hypothesis) > kBroadMm; }

std::optional<double> EcgLeadMs(const Explanation& explanation, const Sample& sample) {
  if (!sample.ecg_onset) return std::nullopt;
  const double lead_ms = sample.ecg_onset->lat_ms - explanation.onset_for_ecg.lat_ms;
  const double cycle_ms = sample.timeline.cycle_ms();
  return cycle_ms > 0 ? std::remainder(lead_ms, cycle_ms) : lead_ms;
}

bool IsImpossibleLead(double lead_ms) { return lead_ms < kLeastLeadMs || lead_ms > kMostLeadMs; }

OriginWeights WeighOrigin(const Explanation& explanation, const Sample& sample) {
  const Hypothesis& hypothesis = explanation.hypothesis;
  const double on_wall = IsBroad(hypothesis)
                             ? 0
                             : kSharpOnWall / (1 + std::pow(hypothesis.depth_mm / kEvenDepthMm, 2));
  const std::optional<double> lead_ms = EcgLeadMs(explanation, sample);
  if (!lead_ms) return {on_wall, 1 - on_wall};
  const auto density = [&](const LeadRange& range) {
    return range.Density(*lead_ms, explanation.onset_for_ecg.variance_ms2) +
           kWrongOnsetShare / (kMostLeadMs - kLeastLeadMs);
  };
  return {on_wall * density(kOnWall), (1 - on_wall) * density(kElsewhere)};
}

}  // namespace nexttouch::posterior
