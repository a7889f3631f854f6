#include "core/src/posterior/origin.h"

#include <cmath>

#include "core/src/posterior/ecg_lead.h"

namespace nexttouch::posterior {
namespace {

constexpr double kBroadMm = 24;  // An early area wider than this has no source within reach.

// A breakthrough can look as sharp as a focus, so the shape of the early area only shifts the odds:
// from this for a sharp tip, to a half for a source at this depth.
constexpr double kSharpOnWall = 0.85;
constexpr double kEvenDepthMm = 12;

double EarlyWidthMm(const Explanation& explanation) {
  const Hypothesis& hypothesis = explanation.hypothesis;
  const double reach_mm = kEarlyMs / hypothesis.slowness_ms_per_mm;
  return 2 * (hypothesis.plateau_mm + std::sqrt(reach_mm * (reach_mm + 2 * hypothesis.depth_mm)));
}

}  // namespace

Origin WeighOrigin(const Belief& belief, const Sample& sample) {
  Origin origin;
  origin.early_width_mm = belief.Mean(EarlyWidthMm);
  origin.broad_probability =
      belief.Mean([](const Explanation& e) { return EarlyWidthMm(e) > kBroadMm ? 1 : 0; });
  double& on_wall = origin.finding.on_wall_probability;
  on_wall = belief.Mean([](const Explanation& e) {
    return kSharpOnWall / (1 + std::pow(e.hypothesis.depth_mm / kEvenDepthMm, 2));
  });
  const std::optional<EcgLead> lead =
      LeadOnEcg({.lat_ms = static_cast<float>(belief.onset_ms)}, sample);
  if (!lead) return origin;
  if (lead->IsImpossible()) {
    origin.impossible_lead_ms = lead->ms;
    return origin;
  }
  origin.finding.ecg_lead_ms = lead->ms;
  const double odds = lead->OnWallOdds() * on_wall / (1 - on_wall);
  on_wall = odds / (1 + odds);
  return origin;
}

}  // namespace nexttouch::posterior
