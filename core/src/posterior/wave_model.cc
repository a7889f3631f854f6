#include "core/src/posterior/wave_model.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>

#include "core/src/posterior/robust_gaussian.h"

namespace nexttouch::posterior {
namespace {

constexpr float kOnsetVarianceMs2 = 60 * 60;  // Round a first guess; wide enough to be flat.
constexpr float kSlownessSpread = 0.1F;       // b
constexpr float kLeanShare = 0.3F;            // Of the travel time, near the source.
constexpr float kLeanLevelsMm = 30;           // Fibres turn, so the lean levels off at this reach.
constexpr float kPatchShare = 0.25F;          // Of the travel time, near the source.
constexpr float kPatchLevelsMm = 70;          // Patches average out beyond this reach.
constexpr double kPatchWidthMm = 25;          // The length scale of M.
constexpr float kScatterShare = 0.015F;       // Of the travel time: misfit too fine for M.
constexpr float kLongestPathMm = 400;         // No heart has a longer one. Keeps K well scaled.

// With no anatomy, a path is taken as an arc over its chord.
constexpr float kBendRadiusMm = 30;
constexpr float kLongestDetour = 0.12F;  // Of the chord.

// From the source to a reading or a probe.
template <class L>
struct Ray {
  LanePoint<L> direction;
  L travel_ms;
  L lean_ms;
  L patch_ms;
};

template <class L>
L Covariance(const Ray<L>& a, const Ray<L>& b, float closeness) {
  return kOnsetVarianceMs2 + a.travel_ms * b.travel_ms * (kSlownessSpread * kSlownessSpread) +
         a.lean_ms * b.lean_ms * Square(Dot(a.direction, b.direction)) +
         a.patch_ms * b.patch_ms * closeness;
}

template <class L>
L Variance(const Ray<L>& ray) {
  return Covariance(ray, ray, 1) + Square(ray.travel_ms * kScatterShare);
}

}  // namespace

// The model under the first few hypotheses, one in each lane.
template <class L>
class WaveModel::Fit {
 public:
  Fit(const WaveModel& model, std::span<const Hypothesis> hypotheses)
      : model_(model), hypotheses_(hypotheses) {
    const Sites& sites = model.sites_;
    source_ = {AtSites(sites.x), AtSites(sites.y), AtSites(sites.z)};
    slowness_ms_per_mm_ = Gather(&Hypothesis::slowness_ms_per_mm);
    depth_mm_ = Gather(&Hypothesis::depth_mm);
    patch_share_ = Gather(&Hypothesis::roughness) * kPatchShare;

    const L noise_ms2 = Square(Gather(&Hypothesis::noise_ms));
    for (std::size_t i = 0; i < size(); ++i) {
      const Reading& reading = model.readings_[i];
      rays_[i] = model.paths_.empty() ? RayTo(reading.position)
                                      : RayAlongWall(reading, AtSites(model.paths_[i]));
      const float pooled = 1.0F / static_cast<float>(reading.touches.size());
      misfit_.Append(Covariances(rays_[i], model.closeness_[i], i),
                     Variance(rays_[i]) + noise_ms2 * pooled);
    }
    ObserveTimes();
  }

  [[nodiscard]] const L& log_likelihood() const { return misfit_.log_likelihood(); }

  // Fills in one explanation for each lane, as far as there are any.
  void Explain(std::span<const Point> probes, std::span<const Closeness> closeness,
               std::span<Explanation> out) const {
    const int lanes = std::min<int>(L::kSize, out.size());
    Column flat;
    flat.fill(kOnsetVarianceMs2);
    const L onset_ms = first_onset_ms_ + misfit_.Mean(flat);
    for (int l = 0; l < lanes; ++l) {
      out[l].onset_ms = onset_ms[l];
      for (std::size_t i = 0; i < size(); ++i) {
        out[l].false_probability[i] = misfit_.false_probability(i)[l];
      }
    }
    for (std::size_t p = 0; p < probes.size(); ++p) {
      const Ray<L> ray = RayTo(probes[p]);
      const Column covariances = Covariances(ray, closeness[p], size());
      const L lat_ms = first_onset_ms_ + ray.travel_ms + misfit_.Mean(covariances);
      const L variance_ms2 = Max(Variance(ray) - misfit_.VarianceExplained(covariances), 0);
      for (int l = 0; l < lanes; ++l) {
        out[l].forecasts[p] = {lat_ms[l], variance_ms2[l], ray.travel_ms[l]};
      }
    }
  }

 private:
  using Column = RobustGaussian<L>::Column;

  [[nodiscard]] std::size_t size() const { return model_.readings_.size(); }

  // Spare lanes repeat the last hypothesis.
  template <class Field>
  [[nodiscard]] L Gather(const Field& field) const {
    std::array<float, L::kSize> values;
    for (std::size_t l = 0; l < values.size(); ++l) {
      values[l] = std::invoke(field, hypotheses_[std::min(l, hypotheses_.size() - 1)]);
    }
    return L::Load(values.data());
  }

  [[nodiscard]] L AtSites(std::span<const float> values) const {
    return Gather([&](const Hypothesis& hypothesis) { return values[hypothesis.site]; });
  }

  [[nodiscard]] Ray<L> RayTo(Point place) const {
    const L chord_mm2 = SquaredDistance(source_, place);
    const L detour = Min(chord_mm2 * (1 / (24 * kBendRadiusMm * kBendRadiusMm)), kLongestDetour);
    return RayTo(place, Sqrt(chord_mm2) * (1 + detour));
  }

  // The anchor is close by, so the two paths differ by about as much as their chords.
  [[nodiscard]] Ray<L> RayAlongWall(const Reading& reading, const L& to_anchor_mm) const {
    const auto chord_mm = [&](Point place) { return Sqrt(SquaredDistance(source_, place)); };
    const L farther_mm = chord_mm(reading.position) - chord_mm(reading.anchor);
    return RayTo(reading.position, to_anchor_mm + farther_mm);
  }

  [[nodiscard]] Ray<L> RayTo(Point place, const L& path_mm) const {
    const LanePoint<L> chord = source_ - place;
    const L reach_mm = Sqrt(Square(Min(path_mm, kLongestPathMm)) + Square(depth_mm_)) - depth_mm_;
    const L travel_ms = slowness_ms_per_mm_ * reach_mm;
    // The direction shrinks to nothing at the source itself, where there is none.
    return {.direction = chord * (1 / Sqrt(Dot(chord, chord) + 0.25F)),
            .travel_ms = travel_ms,
            .lean_ms = travel_ms * kLeanShare / (1 + reach_mm * (1 / kLeanLevelsMm)),
            .patch_ms = travel_ms * patch_share_ / (1 + reach_mm * (1 / kPatchLevelsMm))};
  }

  // With the first `count` readings.
  [[nodiscard]] Column Covariances(const Ray<L>& ray, const Closeness& closeness,
                                   std::size_t count) const {
    Column covariances;
    for (std::size_t i = 0; i < count; ++i) {
      covariances[i] = Covariance(ray, rays_[i], closeness[i]);
    }
    return covariances;
  }

  // The first guess of the onset is a mean that leans on the near readings.
  void ObserveTimes() {
    Column residuals_ms;
    L total = 0;
    for (std::size_t i = 0; i < size(); ++i) {
      residuals_ms[i] = model_.readings_[i].lat_ms - rays_[i].travel_ms;
      const L weight = 1 / (100 + Square(rays_[i].travel_ms));
      first_onset_ms_ += weight * residuals_ms[i];
      total += weight;
    }
    first_onset_ms_ /= total;
    for (std::size_t i = 0; i < size(); ++i) residuals_ms[i] -= first_onset_ms_;
    misfit_.Observe(residuals_ms);
  }

  const WaveModel& model_;
  std::span<const Hypothesis> hypotheses_;
  LanePoint<L> source_;
  L slowness_ms_per_mm_;
  L depth_mm_;
  L patch_share_;
  L first_onset_ms_ = 0;
  std::array<Ray<L>, kMostReadings> rays_;
  RobustGaussian<L> misfit_;
};

WaveModel::WaveModel(std::span<const Reading> readings, const Sites& sites, const WallPaths& paths)
    : readings_(readings), sites_(sites), paths_(paths) {
  for (const Reading& reading : readings) closeness_.push_back(ClosenessTo(reading.position));
}

WaveModel::Closeness WaveModel::ClosenessTo(Point place) const {
  Closeness closeness{};
  for (std::size_t i = 0; i < readings_.size(); ++i) {
    const double r = std::numbers::sqrt3 * Distance(place, readings_[i].position) / kPatchWidthMm;
    closeness[i] = static_cast<float>((1 + r) * std::exp(-r));
  }
  return closeness;
}

std::vector<float> WaveModel::LogLikelihoods(std::span<const Hypothesis> hypotheses) const {
  std::vector<float> out(PadToLanes(hypotheses.size()));
  RunInLanes([&]<class L>() {
    for (std::size_t first = 0; first < hypotheses.size(); first += L::kSize) {
      Fit<L>(*this, hypotheses.subspan(first)).log_likelihood().Store(&out[first]);
    }
  });
  out.resize(hypotheses.size());
  return out;
}

std::vector<Explanation> WaveModel::Explain(std::span<const Hypothesis> hypotheses,
                                            std::span<const Point> probes) const {
  std::vector<Closeness> closeness;
  for (const Point probe : probes) closeness.push_back(ClosenessTo(probe));
  std::vector<Explanation> out;
  out.reserve(hypotheses.size());
  for (const Hypothesis& hypothesis : hypotheses) {
    out.push_back({.hypothesis = hypothesis, .forecasts = std::vector<Forecast>(probes.size())});
  }
  RunInLanes([&]<class L>() {
    for (std::size_t first = 0; first < hypotheses.size(); first += L::kSize) {
      Fit<L>(*this, hypotheses.subspan(first))
          .Explain(probes, closeness, std::span(out).subspan(first));
    }
  });
  return out;
}

}  // namespace nexttouch::posterior
