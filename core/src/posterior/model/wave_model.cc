#include "core/src/posterior/model/wave_model.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/src/posterior/model/outlier_mixture.h"
#include "core/src/posterior/model/wave.h"
#include "core/src/posterior/numerics/robust_gaussian.h"

namespace nexttouch::posterior {
namespace {

constexpr float kOnsetVarianceMs2 = 60 * 60;  // Round a first guess; wide enough to be flat.
constexpr float kSlipMs = 22;                 // A change that nobody sees is about this large.

// Near the source, an error in a move bends the ray too. This share of it is then a reading's own.
constexpr float kBentShare = 0.1F;

// A lab with a poor reference is taken to have a moving heart too: this far on each axis, for each
// ms of jitter.
constexpr float kBreathMmPerMs = 0.28F;
// A false beat is off by about this much as a whole,
constexpr float kFalseBeatMs = 45;
// and its own wave differs from the true one by this much, over M's length.
constexpr float kFalseWaveMs = 18;
// The most that one reading which comes too soon takes off the log likelihood, as it may be false.
constexpr float kMostTooSoonPenalty = 6;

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
        outliers_(model.readings_, wave_),
        noise_ms2_(Square(wave_.Gather(&Hypothesis::noise_ms))),
        jitter_ms2_(Square(wave_.Gather(&Hypothesis::jitter_ms))),
        cycle_variance_ms2_(Square(wave_.Gather(&Hypothesis::cycle_sd_ms))),
        slip_age_(wave_.Gather(&Hypothesis::slip_age)) {
    for (std::size_t i = 0; i < size(); ++i) {
      const Reading& reading = readings_[i];
      const L excess_mm = model.detours_.empty() ? -1 : wave_.AtSites(model.detours_[i]);
      const L path_mm = wave_.PathMm(reading.position, excess_mm);
      over_arc_mm_[i] = path_mm - wave_.PathMm(reading.position, -1);
      rays_[i] = wave_.RayTo(reading.position, path_mm, reading.blur_mm2);
      slips_ms_[i] = SlipMs(reading.first());
    }
    AppendReadings();
    ObserveTimes();
  }

  [[nodiscard]] L log_likelihood() const {
    return misfit_.log_likelihood() + outliers_.LogPrior() - TooSoonPenalty();
  }

  // Fills in one explanation for each lane, as far as there are any.
  void Explain(std::span<Explanation> out) const {
    const Sample& sample = model_.sample_;
    const L cycle_error_ms = misfit_.Mean(Each([&](std::size_t i) {
      return cycle_variance_ms2_ * static_cast<float>(readings_[i].turns);
    }));
    const L slip_ms = kSlipMs * misfit_.Mean(slips_ms_);
    const L onset_ms = OnsetMs();
    out = out.first(std::min<std::size_t>(L::kSize, out.size()));
    for (int l = 0; l < std::ssize(out); ++l) {
      out[l].onset_ms = onset_ms[l];
      out[l].slip_ms = slip_ms[l];
      out[l].cycle_error_ms = cycle_error_ms[l];
      for (std::size_t i = 0; i < size(); ++i) {
        out[l].false_probability[i] = misfit_.false_probability(i)[l];
      }
    }
    for (std::uint32_t reference = 0; reference < sample.references.size(); ++reference) {
      const Column with = Each([&](std::size_t i) { return OffsetCovariance(reference, i); });
      const Forecasts offset = Posterior(0, OffsetVariance(reference), with);
      for (int l = 0; l < std::ssize(out); ++l) out[l].offsets.push_back(offset[l]);
    }
    if (const std::optional<SampledTouch>& ecg = sample.ecg_onset) {
      const L ecg_slip_ms = SlipMs(*ecg);
      const Forecasts onset = Posterior(
          first_onset_ms_, kOnsetVarianceMs2 + OffsetVariance(ecg->reference) + Square(ecg_slip_ms),
          Each([&](std::size_t i) {
            return kOnsetVarianceMs2 + OffsetCovariance(ecg->reference, i) +
                   ecg_slip_ms * slips_ms_[i];
          }));
      for (int l = 0; l < std::ssize(out); ++l) out[l].onset_for_ecg = onset[l];
    }
  }

  // Likewise for their forecasts at the probe with this index.
  void Foretell(std::size_t index, Point probe, const Nearby& nearby,
                std::span<const float> detour_shares, const L& excess_mm,
                std::span<Explanation> out) const {
    L over_arc_mm = 0;
    for (std::size_t i = 0; i < detour_shares.size(); ++i)
      over_arc_mm += detour_shares[i] * over_arc_mm_[i];
    const Ray<L> ray =
        wave_.RayTo(probe, wave_.PathMm(probe, excess_mm) + IfLess(excess_mm, 0, over_arc_mm, 0));
    const Forecasts time =
        Posterior(first_onset_ms_ + ray.travel_ms, kOnsetVarianceMs2 + wave_.Variance(ray),
                  Covariances(ray, nearby, size()));
    for (int l = 0; l < std::min<int>(L::kSize, out.size()); ++l) out[l].forecasts[index] = time[l];
  }

 private:
  using Column = RobustGaussian<L>::Column;

  struct Forecasts {
    L lat_ms;
    L variance_ms2;

    Forecast operator[](int lane) const { return {lat_ms[lane], variance_ms2[lane]}; }
  };

  [[nodiscard]] std::size_t size() const { return readings_.size(); }

  template <class Value>
  [[nodiscard]] Column Each(const Value& value) const {
    Column column;
    for (std::size_t i = 0; i < size(); ++i) column[i] = value(i);
    return column;
  }

  // Of a time with this prior, and these covariances with the readings.
  [[nodiscard]] Forecasts Posterior(const L& mean_ms, const L& variance_ms2,
                                    const Column& covariances) const {
    return {mean_ms + misfit_.Mean(covariances),
            Max(variance_ms2 - misfit_.VarianceExplained(covariances), 0)};
  }

  // The standard deviation of the slip in a touch's time.
  [[nodiscard]] L SlipMs(const SampledTouch& touch) const {
    return IfLess(0, slip_age_, IfLess(static_cast<float>(touch.age), slip_age_, 0, kSlipMs), 0);
  }

  [[nodiscard]] float OffsetVariance(std::uint32_t reference) const {
    return reference == model_.reference_ ? 0 : kOffsetVarianceMs2;
  }

  [[nodiscard]] float OffsetCovariance(std::uint32_t reference, std::size_t i) const {
    return readings_[i].first().reference == reference ? OffsetVariance(reference) : 0;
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
    std::size_t first_of_beat = 0;
    for (std::size_t i = 0; i < size(); ++i) {
      const Reading& reading = readings_[i];
      const Nearby& nearby = model_.nearby_[i];
      Column covariances = Covariances(rays_[i], nearby, i);
      covariances[i] = kOnsetVarianceMs2 + wave_.Variance(rays_[i], nearby[i]) +
                       noise_ms2_ * (1.0F / static_cast<float>(reading.touches.size())) +
                       static_cast<float>(reading.own_variance_ms2);
      if (!reading.group || i == 0 || reading.group != readings_[i - 1].group) first_of_beat = i;
      AddBeat(i, first_of_beat, covariances);
      AddClocks(i, covariances);
      if (reading.first().frame < model_.sample_.frames.size()) AddMove(i, covariances);
      misfit_.Append(covariances, covariances[i]);
    }
  }

  // Each of these adds to the covariances of reading i with those up to it.

  void AddBeat(std::size_t i, std::size_t first_of_beat, Column& covariances) const {
    const L breath_ms2 = jitter_ms2_ * Square(wave_.slowness_ms_per_mm() * kBreathMmPerMs);
    const float averaged = 1.0F / static_cast<float>(readings_[i].beats);
    for (std::size_t j = first_of_beat; j <= i; ++j) {
      const L alike = Dot(rays_[i].direction, rays_[j].direction);
      covariances[j] +=
          (jitter_ms2_ + breath_ms2 * alike) * averaged +
          outliers_.InFalseGroup(i) * (kFalseBeatMs * kFalseBeatMs +
                                       kFalseWaveMs * kFalseWaveMs * model_.nearby_[i].patch[j]);
    }
  }

  void AddClocks(std::size_t i, Column& covariances) const {
    const Reading& reading = readings_[i];
    for (std::size_t j = 0; j <= i; ++j) covariances[j] += slips_ms_[i] * slips_ms_[j];
    for (std::size_t j = 0; j <= i && reading.first().reference != model_.reference_; ++j) {
      covariances[j] += OffsetCovariance(reading.first().reference, j);
    }
    for (std::size_t j = 0; j <= i && reading.turns != 0; ++j) {
      covariances[j] +=
          cycle_variance_ms2_ * static_cast<float>(reading.turns * readings_[j].turns);
    }
  }

  // To first order, an error in the move changes a time by its part along the ray.
  void AddMove(std::size_t i, Column& covariances) const {
    const std::uint32_t frame = readings_[i].first().frame;
    LanePoint<L> pull{0, 0, 0};
    float error_mm2 = 0;
    for (const Point error_mm : model_.sample_.frames[frame].shift_errors_mm) {
      const auto error = LanePoint<L>::From(error_mm);
      pull = pull + error * Dot(error, rays_[i].direction);
      error_mm2 += static_cast<float>(Dot(error_mm, error_mm));
    }
    const L slowness2 = Square(wave_.slowness_ms_per_mm());
    for (std::size_t j = 0; j <= i; ++j) {
      if (readings_[j].first().frame == frame)
        covariances[j] += slowness2 * Dot(pull, rays_[j].direction);
    }
    const L bent = error_mm2 / (error_mm2 + Square(rays_[i].travel_ms) / slowness2 + 1);
    covariances[i] += slowness2 * error_mm2 * bent * kBentShare;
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
    misfit_.Observe(residuals_ms, [&](const Column& errors, const Column& variances, Column& odds) {
      outliers_.Odds(OnsetMs(), errors, variances, odds);
    });
  }

  // What the readings that came before their soonest time cost. Without it, the misfit could make
  // any place early, and so a well-mapped early area would never rule out a source far from it.
  [[nodiscard]] L TooSoonPenalty() const {
    const L onset_ms = OnsetMs();
    const L scatter_ms2 = noise_ms2_ + jitter_ms2_ + wave_.fine_ms2();
    L cost = 0;
    for (std::size_t i = 0; i < size(); ++i) {
      const Reading& reading = readings_[i];
      const L too_soon_ms =
          Max(onset_ms + rays_[i].soonest_ms - static_cast<float>(reading.lat_ms), 0);
      // A wrong cycle length moves a reading too, and so does a change since it was taken.
      const SampledTouch& touch = reading.first();
      const L variance_ms2 =
          scatter_ms2 + static_cast<float>(reading.own_variance_ms2) +
          cycle_variance_ms2_ * static_cast<float>(reading.turns * reading.turns) +
          OffsetVariance(touch.reference) + Square(slips_ms_[i]) +
          Square(wave_.slowness_ms_per_mm() * static_cast<float>(touch.doubt_mm / 2));
      const L is_true = (1 - outliers_.InFalseGroup(i)) * (1 - misfit_.false_probability(i));
      cost += is_true * Min(0.5F * Square(too_soon_ms) / variance_ms2, kMostTooSoonPenalty);
    }
    return cost;
  }

  [[nodiscard]] L OnsetMs() const {
    return first_onset_ms_ + misfit_.Mean(Each([](std::size_t) { return kOnsetVarianceMs2; }));
  }

  const WaveModel& model_;
  std::span<const Reading> readings_;
  Wave<L> wave_;
  OutlierMixture<L> outliers_;
  L noise_ms2_;
  L jitter_ms2_;
  L cycle_variance_ms2_;
  L slip_age_;
  Column slips_ms_;
  Column over_arc_mm_;  // Of each reading's path.
  L first_onset_ms_ = 0;
  std::array<Ray<L>, kMostReadings> rays_;
  RobustGaussian<L> misfit_;
};

WaveModel::WaveModel(const Sample& sample, const Readings& readings, const Sites& sites,
                     const Detours& detours)
    : sample_(sample), readings_(readings), sites_(sites), detours_(detours) {
  for (const Reading& reading : readings.list) places_.Add(reading.position, reading.blur_mm2);
  places_.Pad();
  for (const Reading& reading : readings.list) {
    reference_ = std::max(reference_, reading.first().reference);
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
          kFineWidthMm * kFineWidthMm + 0.5F * (L::Load(&places_.weight[first]) + blur_mm2);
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
                                            const Detours& probe_detours) const {
  std::vector<Nearby> nearby;
  std::vector<std::vector<float>> shares;
  for (const Point probe : probes) {
    nearby.push_back(NearbyReadings(probe, 0));
    shares.push_back(detours_.empty() ? std::vector<float>() : DetourShares(probe, readings_.list));
  }
  std::vector<Explanation> out;
  out.reserve(hypotheses.size());
  for (const Hypothesis& hypothesis : hypotheses) {
    Explanation& explanation = out.emplace_back();
    explanation.hypothesis = hypothesis;
    explanation.forecasts.resize(probes.size());
  }
  const auto excess_mm = [&](std::size_t hypothesis, std::size_t probe) {
    const bool known =
        hypothesis < probe_detours.size() && probe < probe_detours[hypothesis].size();
    return known ? probe_detours[hypothesis][probe] : -1;
  };
  RunInLanes([&]<class L>() {
    for (std::size_t first = 0; first < hypotheses.size(); first += L::kSize) {
      const Fit<L> fit(*this, hypotheses.subspan(first));
      fit.Explain(std::span(out).subspan(first));
      for (std::size_t p = 0; p < probes.size(); ++p) {
        std::array<float, L::kSize> excesses_mm;
        for (int l = 0; l < L::kSize; ++l) excesses_mm[l] = excess_mm(first + l, p);
        fit.Foretell(p, probes[p], nearby[p], shares[p], L::Load(excesses_mm.data()),
                     std::span(out).subspan(first));
      }
    }
  });
  return out;
}

}  // namespace nexttouch::posterior
