#include "core/src/posterior/wave_model.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/src/posterior/falsehood.h"
#include "core/src/posterior/robust_gaussian.h"
#include "core/src/posterior/wave.h"

namespace nexttouch::posterior {
namespace {

constexpr float kOnsetVarianceMs2 = 60 * 60;  // Round a first guess; wide enough to be flat.
// A lab with a poor reference is taken to have a moving heart too: this far on each axis, for each
// ms of jitter.
constexpr float kBreathMmPerMs = 0.28F;
// A false beat is off by about this much as a whole,
constexpr float kFalseBeatMs = 45;
// and its own wave differs from the true one by this much, over M's length.
constexpr float kFalseWaveMs = 18;
// The most that one reading which comes too soon takes off the log likelihood, as it may be false.
constexpr float kMostHasteCost = 6;

}  // namespace

// M and F, from one place to each reading.
struct WaveModel::Nearby {
  std::array<float, PadToLanes(kMostReadings)> patch;
  std::array<float, PadToLanes(kMostReadings)> fine;

  Closeness operator[](std::size_t i) const { return {patch[i], fine[i]}; }
};

// The model under the first few hypotheses, one in each lane.
template <class L>
class WaveModel::Fit {
 public:
  Fit(const WaveModel& model, std::span<const Hypothesis> hypotheses)
      : model_(model),
        readings_(model.readings_.list),
        wave_(hypotheses, model.sites_),
        falsehood_(model.readings_, wave_),
        noise_ms2_(Square(wave_.Gather(&Hypothesis::noise_ms))),
        jitter_ms2_(Square(wave_.Gather(&Hypothesis::jitter_ms))),
        cycle_variance_ms2_(Square(wave_.Gather(&Hypothesis::cycle_sd_ms))) {
    for (std::size_t i = 0; i < size(); ++i) {
      rays_[i] = wave_.RayTo(readings_[i].position, PathMm(i), readings_[i].blur_mm2);
    }
    AppendReadings();
    ObserveTimes();
  }

  [[nodiscard]] L log_likelihood() const {
    return misfit_.log_likelihood() + falsehood_.LogPrior() - HasteCost();
  }

  // Fills in one explanation for each lane, as far as there are any.
  void Explain(std::span<Explanation> out) const {
    Column with_cycle;
    for (std::size_t i = 0; i < size(); ++i) {
      with_cycle[i] = cycle_variance_ms2_ * static_cast<float>(readings_[i].turns);
    }
    const L cycle_error_ms = misfit_.Mean(with_cycle);
    const L onset_ms = OnsetMs();
    const L onset_variance_ms2 = Max(kOnsetVarianceMs2 - misfit_.VarianceExplained(WithOnset()), 0);
    for (int l = 0; l < std::min<int>(L::kSize, out.size()); ++l) {
      out[l].onset = {onset_ms[l], onset_variance_ms2[l]};
      out[l].cycle_error_ms = cycle_error_ms[l];
      for (std::size_t i = 0; i < size(); ++i) {
        out[l].false_probability[i] = misfit_.false_probability(i)[l];
      }
    }
  }

  // Likewise for their forecasts at the probe with this index.
  void Foretell(std::size_t index, Point probe, const Nearby& nearby, const L& known_path_mm,
                std::span<Explanation> out) const {
    const Ray<L> ray =
        wave_.RayTo(probe, IfLess(known_path_mm, 0, wave_.ArcMm(probe), known_path_mm));
    const Column covariances = Covariances(ray, nearby, size());
    const L lat_ms = first_onset_ms_ + ray.travel_ms + misfit_.Mean(covariances);
    const L variance_ms2 =
        Max(kOnsetVarianceMs2 + wave_.Variance(ray) - misfit_.VarianceExplained(covariances), 0);
    for (int l = 0; l < std::min<int>(L::kSize, out.size()); ++l) {
      out[l].forecasts[index] = {lat_ms[l], variance_ms2[l]};
    }
  }

 private:
  using Column = RobustGaussian<L>::Column;

  [[nodiscard]] std::size_t size() const { return readings_.size(); }

  [[nodiscard]] L PathMm(std::size_t i) const {
    const Reading& reading = readings_[i];
    const L arc_mm = wave_.ArcMm(reading.position);
    if (model_.paths_.empty()) return arc_mm;
    // The anchor is close by, so the two paths differ by about as much as their chords.
    const L to_anchor_mm = wave_.AtSites(model_.paths_[i]);
    const L farther_mm = wave_.ChordMm(reading.position) - wave_.ChordMm(reading.anchor);
    return IfLess(to_anchor_mm, 0, arc_mm, to_anchor_mm + farther_mm);
  }

  // Of the true time at a place, with the first `count` readings.
  [[nodiscard]] Column Covariances(const Ray<L>& ray, const Nearby& nearby,
                                   std::size_t count) const {
    Column covariances;
    for (std::size_t i = 0; i < count; ++i) {
      covariances[i] = kOnsetVarianceMs2 + wave_.Covariance(ray, rays_[i], nearby[i]);
    }
    return covariances;
  }

  void AppendReadings() {
    const L breath_ms2 = jitter_ms2_ * Square(wave_.slowness_ms_per_mm() * kBreathMmPerMs);
    std::size_t first_of_beat = 0;
    for (std::size_t i = 0; i < size(); ++i) {
      const Reading& reading = readings_[i];
      const Nearby& nearby = model_.nearby_[i];
      Column covariances = Covariances(rays_[i], nearby, i);
      covariances[i] = kOnsetVarianceMs2 + wave_.Variance(rays_[i], nearby[i]) +
                       noise_ms2_ * (1.0F / static_cast<float>(reading.touches.size())) +
                       static_cast<float>(reading.own_variance_ms2);

      if (!reading.group || i == 0 || reading.group != readings_[i - 1].group) first_of_beat = i;
      const float averaged = 1.0F / static_cast<float>(reading.beats);
      for (std::size_t j = first_of_beat; j <= i; ++j) {
        const L alike = Dot(rays_[i].direction, rays_[j].direction);
        covariances[j] +=
            (jitter_ms2_ + breath_ms2 * alike) * averaged +
            falsehood_.InFalseGroup(i) *
                (kFalseBeatMs * kFalseBeatMs + kFalseWaveMs * kFalseWaveMs * nearby.patch[j]);
      }
      for (std::size_t j = 0; j <= i && reading.turns != 0; ++j) {
        covariances[j] +=
            cycle_variance_ms2_ * static_cast<float>(reading.turns * readings_[j].turns);
      }
      misfit_.Append(covariances, covariances[i]);
    }
  }

  // The first guess of the onset is a mean that leans on the near readings.
  void ObserveTimes() {
    Column residuals_ms;
    L total = 0;
    for (std::size_t i = 0; i < size(); ++i) {
      residuals_ms[i] = readings_[i].lat_ms - rays_[i].travel_ms;
      const L weight = 1 / (100 + Square(rays_[i].travel_ms));
      first_onset_ms_ += weight * residuals_ms[i];
      total += weight;
    }
    first_onset_ms_ /= total;
    for (std::size_t i = 0; i < size(); ++i) residuals_ms[i] -= first_onset_ms_;
    misfit_.Observe(
        residuals_ms,
        [&](const Column& errors, const Column& variances, Column& odds) {
          falsehood_.Odds(OnsetMs(), errors, variances, odds);
        },
        [&](const Column& which) { falsehood_.Drop(which); });
  }

  // What the readings that came before their soonest time cost. Without it, the misfit could make
  // any place early, and so a well-mapped early area would never rule out a source far from it.
  [[nodiscard]] L HasteCost() const {
    const L onset_ms = OnsetMs();
    const L scatter_ms2 = noise_ms2_ + jitter_ms2_ + wave_.fine_ms2();
    L cost = 0;
    for (std::size_t i = 0; i < size(); ++i) {
      const Reading& reading = readings_[i];
      const L haste_ms =
          Max(onset_ms + rays_[i].soonest_ms - static_cast<float>(reading.lat_ms), 0);
      // A wrong cycle length moves a reading too.
      const L variance_ms2 =
          scatter_ms2 + static_cast<float>(reading.own_variance_ms2) +
          cycle_variance_ms2_ * static_cast<float>(reading.turns * reading.turns);
      const L is_true = (1 - falsehood_.InFalseGroup(i)) * (1 - misfit_.false_probability(i));
      cost += is_true * Min(0.5F * Square(haste_ms) / variance_ms2, kMostHasteCost);
    }
    return cost;
  }

  // The covariance of each reading with the onset.
  [[nodiscard]] Column WithOnset() const {
    Column flat;
    std::fill_n(flat.begin(), size(), kOnsetVarianceMs2);
    return flat;
  }

  [[nodiscard]] L OnsetMs() const { return first_onset_ms_ + misfit_.Mean(WithOnset()); }

  const WaveModel& model_;
  std::span<const Reading> readings_;
  Wave<L> wave_;
  Falsehood<L> falsehood_;
  L noise_ms2_;
  L jitter_ms2_;
  L cycle_variance_ms2_;
  L first_onset_ms_ = 0;
  std::array<Ray<L>, kMostReadings> rays_;
  RobustGaussian<L> misfit_;
};

WaveModel::WaveModel(const Readings& readings, const Sites& sites, const WallPaths& paths)
    : readings_(readings), sites_(sites), paths_(paths) {
  for (const Reading& reading : readings.list) places_.Add(reading.position, reading.blur_mm2);
  places_.Pad();
  for (const Reading& reading : readings.list) {
    nearby_.push_back(NearbyReadings(reading.position, reading.blur_mm2));
  }
}

WaveModel::~WaveModel() = default;

WaveModel::Nearby WaveModel::NearbyReadings(Point place, double blur_mm2) const {
  Nearby nearby{};
  RunInLanes([&]<class L>() {
    for (std::size_t first = 0; first < places_.size(); first += L::kSize) {
      const L gap_mm2 = SquaredDistance(places_.Load<L>(first), place);
      const L r = Sqrt(gap_mm2) * (std::numbers::sqrt3_v<float> / kPatchWidthMm);
      ((1 + r) * Exp(0 - r)).Store(&nearby.patch[first]);
      // A pool averages over the fine errors of the wall that it covers.
      const L width_mm2 =
          kFineWidthMm * kFineWidthMm + 0.5F * (L::Load(&places_.prior[first]) + blur_mm2);
      const L bell = Exp(-0.5F * gap_mm2 / width_mm2) / width_mm2;
      (bell * (kFineWidthMm * kFineWidthMm)).Store(&nearby.fine[first]);
    }
  });
  return nearby;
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
                                            std::span<const Point> probes,
                                            const WallPaths& probe_paths) const {
  std::vector<Nearby> nearby;
  nearby.reserve(probes.size());
  for (const Point probe : probes) nearby.push_back(NearbyReadings(probe, 0));
  std::vector<Explanation> out;
  out.reserve(hypotheses.size());
  for (const Hypothesis& hypothesis : hypotheses) {
    out.push_back(
        {.hypothesis = hypothesis, .onset = {}, .forecasts = std::vector<Forecast>(probes.size())});
  }
  const auto path_mm = [&](std::size_t hypothesis, std::size_t probe) {
    const bool known = hypothesis < probe_paths.size() && probe < probe_paths[hypothesis].size();
    return known ? probe_paths[hypothesis][probe] : -1;
  };
  RunInLanes([&]<class L>() {
    for (std::size_t first = 0; first < hypotheses.size(); first += L::kSize) {
      const Fit<L> fit(*this, hypotheses.subspan(first));
      fit.Explain(std::span(out).subspan(first));
      for (std::size_t p = 0; p < probes.size(); ++p) {
        std::array<float, L::kSize> paths_mm;
        for (int l = 0; l < L::kSize; ++l) paths_mm[l] = path_mm(first + l, p);
        fit.Foretell(p, probes[p], nearby[p], L::Load(paths_mm.data()),
                     std::span(out).subspan(first));
      }
    }
  });
  return out;
}

}  // namespace nexttouch::posterior
