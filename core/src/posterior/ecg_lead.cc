#include "core/src/posterior/ecg_lead.h"

#include <cmath>
#include <numbers>

namespace nexttouch::posterior {
namespace {

// A range of leads. The onset is marked by eye, so its ends are soft.
struct Span {
  double from_ms;
  double to_ms;
  double softness_ms;

  // The chance that the lead lies within it.
  [[nodiscard]] double Share(const EcgLead& lead) const {
    // The scale of a logistic curve with the lead's variance.
    const double doubt_ms = std::sqrt(3 * lead.variance_ms2) / std::numbers::pi;
    const double scale_ms = std::hypot(softness_ms, doubt_ms);
    const auto past = [&](double end_ms) { return std::tanh((lead.ms - end_ms) / scale_ms / 2); };
    return (past(from_ms) - past(to_ms)) / 2;
  }

  [[nodiscard]] double Density(const EcgLead& lead) const {
    return Share(lead) / (to_ms - from_ms);
  }
};

// A source fires 15 to 40 ms before the surface ECG shows it. One just beneath the wall reaches it
// a few ms later, and one in another chamber 25 to 60 ms later.
constexpr Span kOnWall{15.5, 42, 2.2};
constexpr Span kElsewhere{-45, 10, 7};

constexpr double kLeastLeadMs = -120;
constexpr double kMostLeadMs = 65;
constexpr double kWrongOnsetShare = 0.03;  // Keeps the answer short of certainty.
// The search must still find the earliest spot if that is a breakthrough, or the onset is wrong.
constexpr double kLeastFavour = 0.1;

}  // namespace

bool EcgLead::IsImpossible() const { return ms < kLeastLeadMs || ms > kMostLeadMs; }

double EcgLead::OnWallOdds() const {
  const double wrong_density = kWrongOnsetShare / (kMostLeadMs - kLeastLeadMs);
  return (kOnWall.Density(*this) + wrong_density) / (kElsewhere.Density(*this) + wrong_density);
}

double EcgLead::Favour() const { return std::lerp(kLeastFavour, 1, kOnWall.Share(*this)); }

std::optional<EcgLead> LeadOnEcg(Forecast fires, const Sample& sample) {
  if (!sample.ecg_onset_lat_ms) return std::nullopt;
  const double lead_ms = *sample.ecg_onset_lat_ms - fires.lat_ms;
  const double cycle_ms = sample.timeline.cycle_ms();
  return EcgLead{cycle_ms > 0 ? std::remainder(lead_ms, cycle_ms) : lead_ms, fires.variance_ms2};
}

}  // namespace nexttouch::posterior
