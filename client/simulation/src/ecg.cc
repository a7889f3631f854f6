#include "nexttouch/simulation/ecg.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "client/simulation/src/tissue.h"

namespace nexttouch::simulation {
namespace {

using Leads = std::array<double, kLeadCount>;

constexpr std::size_t kTemplateSamples = 64;  // Over the arrhythmia's whole QRS.
constexpr std::size_t kSlideSamples = 24;     // The template slides this far each way.
constexpr double kNoiseScaleSamples = 4;

// From the ball that holds the heart.
constexpr double kChestGapMm = 30;
constexpr double kLimbGapMm = 150;

constexpr std::size_t kLimbs = 3;  // Right arm, left arm and left leg. V1 to V6 follow.
constexpr std::size_t kElectrodeCount = kLimbs + 6;
using Electrodes = std::array<Point, kElectrodeCount>;

// Einthoven's triangle in the frontal plane, and an arc from right of the sternum to the left side.
Electrodes PlaceElectrodes(const Mesh& heart, Random& random) {
  const Wall wall(heart);
  const Point centre = wall.Centre();
  double radius_mm = 0;
  for (const Triangle& triangle : heart.triangles) {
    radius_mm = std::max(radius_mm, Distance(Centre(heart, triangle), centre));
  }
  const Point left = Direction(random.NormalPoint());
  const Point up = RandomTangent(left, random);
  const auto at = [&](double gap_mm, Point towards, double degrees_from_left) {
    const double angle = degrees_from_left * std::numbers::pi / 180;
    return centre + (radius_mm + gap_mm) * (std::cos(angle) * left + std::sin(angle) * towards);
  };
  Electrodes electrodes{at(kLimbGapMm, up, 150), at(kLimbGapMm, up, 30), at(kLimbGapMm, up, -90)};
  for (std::size_t i = kLimbs; i < kElectrodeCount; ++i) {
    electrodes[i] = at(kChestGapMm, Cross(left, up), 24.0 * (kElectrodeCount - 1 - i));
  }
  return electrodes;
}

Leads ToLeads(const std::array<double, kElectrodeCount>& potentials) {
  const double right = potentials[0];
  const double left = potentials[1];
  const double foot = potentials[2];
  const double wilson = (right + left + foot) / 3;
  Leads leads{left - right,           foot - right,          foot - left,
              1.5 * (right - wilson), 1.5 * (left - wilson), 1.5 * (foot - wilson)};
  for (std::size_t i = kLimbs; i < kElectrodeCount; ++i) leads[i + kLimbs] = potentials[i] - wilson;
  return leads;
}

// What each vertex adds to each lead when it fires.
std::vector<Leads> LeadWeights(const Mesh& heart, const Electrodes& electrodes) {
  const std::vector<Point>& at = heart.vertices_mm;
  std::vector<std::array<double, kElectrodeCount>> potentials(at.size());
  for (const Triangle& triangle : heart.triangles) {
    const auto [a, b, c] = triangle;
    const Point normal = Direction(Cross(at[b] - at[a], at[c] - at[a]), Point{});
    for (std::size_t e = 0; e < kElectrodeCount; ++e) {
      const Point ray = electrodes[e] - Centre(heart, triangle);
      // The area times the gradient of a corner's share of V is normal x (opposite edge) / 2.
      const Point field = Cross(normal, ray) / (2 * Dot(ray, ray) * Norm(ray));
      potentials[a][e] += Dot(field, at[c] - at[b]);
      potentials[b][e] += Dot(field, at[a] - at[c]);
      potentials[c][e] += Dot(field, at[b] - at[a]);
    }
  }
  std::vector<Leads> weights(at.size());
  std::ranges::transform(potentials, weights.begin(), ToLeads);
  return weights;
}

double Mean(std::span<const double> samples) {
  return std::accumulate(samples.begin(), samples.end(), 0.0) / samples.size();
}

double Covariance(std::span<const double> a, std::span<const double> b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0) / a.size() - Mean(a) * Mean(b);
}

// A flat lead matches nothing.
double Correlation(std::span<const double> a, std::span<const double> b) {
  const double variances = Covariance(a, a) * Covariance(b, b);
  return variances > 0 ? std::clamp(Covariance(a, b) / std::sqrt(variances), -1.0, 1.0) : 0;
}

}  // namespace

double MatchOf(const Ecg& template_beat, const Ecg& recording) {
  const std::size_t length = template_beat.front().size();
  double best = -1;
  for (std::size_t start = 0; start + length <= recording.front().size(); ++start) {
    double sum = 0;
    for (std::size_t lead = 0; lead < kLeadCount; ++lead) {
      sum += Correlation(template_beat[lead], std::span(recording[lead]).subspan(start, length));
    }
    best = std::max(best, sum / kLeadCount);
  }
  return best;
}

PaceMapper::PaceMapper(const Myocardium& heart, Random& random)
    : solver_(heart.wall, heart.tissue, heart.pathways),
      lead_weights_(LeadWeights(heart.wall, PlaceElectrodes(heart.wall, random))) {
  const std::vector<double> times_ms = solver_.ArrivalTimesMs(heart.onsets);
  const double first_ms = std::ranges::min(times_ms);
  for (const double time_ms : times_ms) {
    if (time_ms < kNever)
      sample_ms_ = std::max(sample_ms_, (time_ms - first_ms) / kTemplateSamples);
  }
  template_ = Record(times_ms, 0);
}

double PaceMapper::Match(std::uint32_t vertex, double noise_share, Random& random) const {
  const Onset stimulus{vertex, 0};
  Ecg paced = Record(solver_.ArrivalTimesMs({&stimulus, 1}), kSlideSamples);
  for (std::vector<double>& lead : paced) {
    const auto qrs = std::span(lead).subspan(kSlideSamples, kTemplateSamples);
    const double size = noise_share * std::sqrt(std::max(0.0, Covariance(qrs, qrs)));
    const SmoothField noise(kNoiseScaleSamples, random);
    for (std::size_t i = 0; i < lead.size(); ++i) lead[i] += size * noise({1.0 * i, 0, 0});
  }
  return MatchOf(template_, paced);
}

// Each step is shared between the two samples round its time, and the steps are then summed.
Ecg PaceMapper::Record(std::span<const double> times_ms, std::size_t margin) const {
  const std::size_t length = kTemplateSamples + 2 * margin;
  const double first_ms = std::ranges::min(times_ms);
  Ecg ecg;
  ecg.fill(std::vector<double>(length));
  for (std::size_t vertex = 0; vertex < times_ms.size(); ++vertex) {
    const double when = margin + (times_ms[vertex] - first_ms) / sample_ms_;
    if (!(when < length)) continue;
    const auto sample = static_cast<std::size_t>(when);
    for (std::size_t lead = 0; lead < kLeadCount; ++lead) {
      const double step = lead_weights_[vertex][lead];
      ecg[lead][sample] += (sample + 1 - when) * step;
      if (sample + 1 < length) ecg[lead][sample + 1] += (when - sample) * step;
    }
  }
  for (std::vector<double>& lead : ecg) std::partial_sum(lead.begin(), lead.end(), lead.begin());
  return ecg;
}

}  // namespace nexttouch::simulation
