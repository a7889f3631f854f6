#include "core/src/posterior/model/pace_model.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/src/posterior/model/wave.h"
#include "core/src/posterior/numerics/robust_gaussian.h"

namespace nexttouch::posterior {
namespace {

using Pacing = Hypothesis::Pacing;

constexpr float kMostMismatch = 1.28F;  // Across the chamber, the ECG is partly inverted.
constexpr float kPower = 1.7F;

// Standard deviations of the log of x: between the levels of `half` that are tried; along and
// across the fibres; on opposite sides; in one direction; and from patch to patch.
constexpr float kHalfSpread = 0.25F;
constexpr float kLean = 0.35F;
constexpr float kTilt = 0.26F;
constexpr float kStreak = 0.4F;
constexpr float kPatch = 0.7F;
constexpr float kScatter = 0.08F;  // Too fine for M.
constexpr float kFading = 1.7F;    // With x, as the match levels off.
// Of the log mismatch: far from the source, and between the levels of `least`.
constexpr float kFarPatch = 0.26F;
constexpr float kLeastSpread = 0.3F;

// Of paces, that capture something else. Their matches spread evenly over this range.
constexpr float kFalseShare = 0.04F;
constexpr float kFalseRange = 1.3F;

struct Level {
  float prior;
  float value;
};

// The level of `least`, by its prior for a source on this wall and for one elsewhere. From the
// wrong chamber the best match is about 40 to 85%.
struct Top {
  float on_wall;
  float elsewhere;
  float mismatch;
};
constexpr std::array kTops{Top{0.37F, 0.003F, 0.011F}, Top{0.45F, 0.012F, 0.026F},
                           Top{0.13F, 0.035F, 0.055F}, Top{0.044F, 0.1F, 0.1F},
                           Top{0.005F, 0.26F, 0.18F},  Top{0.001F, 0.32F, 0.3F},
                           Top{0, 0.27F, 0.5F}};

constexpr std::array kHalvesMm{Level{0.07F, 17}, Level{0.27F, 27}, Level{0.39F, 42},
                               Level{0.21F, 66}, Level{0.06F, 105}};

// In patients, equally good sites have been found up to 18 mm apart.
constexpr std::array kFlatsMm{Level{0.85F, 0}, Level{0.1F, 4}, Level{0.05F, 8}};

struct Misfit {
  float prior;
  float patchiness;
  float noise;
};
constexpr std::array kMisfits{Misfit{0.22F, 0.6F, 0.011F}, Misfit{0.43F, 1, 0.011F},
                              Misfit{0.23F, 1.7F, 0.011F}, Misfit{0.12F, 1, 0.028F}};

template <class Table, class Prior, class Set>
Axis PaceAxis(const Table& table, const Prior& prior, Set set) {
  Axis axis{.prior = {},
            .set = [&table, set](std::size_t k, Hypothesis& h) { set(table[k], h.pacing); }};
  for (const auto& level : table) axis.prior.push_back(std::invoke(prior, level));
  return axis;
}

float TopPrior(const Top& least) { return std::lerp(least.elsewhere, least.on_wall, kOnWallPrior); }

}  // namespace

std::vector<Axis> WithPaceAxes(std::vector<Axis> axes) {
  axes.insert(
      axes.end(),
      {PaceAxis(kTops, TopPrior,
                [](const Top& least, Pacing& pacing) {
                  pacing.least_mismatch = least.mismatch;
                  pacing.on_wall_ratio = least.on_wall / TopPrior(least);
                  pacing.elsewhere_ratio = least.elsewhere / TopPrior(least);
                }),
       PaceAxis(kHalvesMm, &Level::prior, [](Level level, Pacing& p) { p.half_mm = level.value; }),
       PaceAxis(kFlatsMm, &Level::prior, [](Level level, Pacing& p) { p.flat_mm = level.value; }),
       PaceAxis(kMisfits, &Misfit::prior, [](const Misfit& misfit, Pacing& pacing) {
         pacing.patchiness = misfit.patchiness;
         pacing.noise = misfit.noise;
       })});
  return axes;
}

double ExpectedMatch(const Pacing& pacing, double path_mm) {
  const double x = std::pow(std::max(path_mm - pacing.flat_mm, 0.0) / pacing.half_mm, kPower);
  return 1 - std::lerp(pacing.least_mismatch, kMostMismatch, x / (1 + x));
}

double FallMm(const Pacing& pacing, double fall) {
  const double x = fall / (kMostMismatch - pacing.least_mismatch - fall);
  return pacing.flat_mm + pacing.half_mm * std::pow(x, 1 / kPower);
}

// The model under the first few hypotheses, one in each lane.
template <class L>
class PaceModel::Fit {
 public:
  Fit(const PaceModel& model, std::span<const Hypothesis> hypotheses)
      : paces_(model.paces_),
        wave_(hypotheses, model.sites_),
        least_(Gather(&Pacing::least_mismatch)),
        half_mm_(Gather(&Pacing::half_mm)),
        flat_mm_(Gather(&Pacing::flat_mm)),
        patchiness2_(Square(Gather(&Pacing::patchiness))),
        noise_(Gather(&Pacing::noise)) {
    Column residuals;
    for (std::size_t i = 0; i < paces_.size(); ++i) {
      const Reading& pace = paces_[i];
      const L excess_mm = model.detours_.empty() ? -1 : wave_.AtSites(model.detours_[i]);
      const L path_mm = wave_.PathMm(pace.position, excess_mm);
      over_arc_mm_[i] = path_mm - wave_.PathMm(pace.position, -1);
      rays_[i] = RayTo(pace.position, path_mm, pace.first().doubt_mm);
      misfit_.Append(Covariances(rays_[i], model.nearby_[i], i), Variance(rays_[i]));
      residuals[i] = static_cast<float>(pace.lat_ms) - rays_[i].log_mismatch;
    }
    misfit_.Observe(
        residuals, [&](const Column& /*errors*/, const Column& variances, Column& odds) {
          for (std::size_t i = 0; i < paces_.size(); ++i) {
            const auto density = static_cast<float>(std::exp(paces_[i].lat_ms) / kFalseRange);
            odds[i] = kFalseShare * density * Sqrt(2 * std::numbers::pi_v<float> * variances[i]);
          }
        });
  }

  [[nodiscard]] const L& log_likelihood() const { return misfit_.log_likelihood(); }

  // Fills in one explanation for each lane, as far as there are any.
  void Explain(std::span<const Point> probes, std::span<const Nearby> nearby,
               std::span<const std::vector<float>> shares, std::span<PaceExplanation> out) const {
    const int lanes = std::min<int>(L::kSize, out.size());
    for (std::size_t i = 0; i < paces_.size(); ++i) {
      for (int l = 0; l < lanes; ++l) out[l].false_probability[i] = misfit_.false_probability(i)[l];
    }
    for (std::size_t p = 0; p < probes.size(); ++p) {
      L path_mm = wave_.PathMm(probes[p], -1);
      for (std::size_t i = 0; i < paces_.size(); ++i) path_mm += shares[p][i] * over_arc_mm_[i];
      const Ray ray = RayTo(probes[p], path_mm, 0);
      const Column covariances = Covariances(ray, nearby[p], paces_.size());
      const L mean = ray.log_mismatch + misfit_.Mean(covariances);
      const L variance = Max(Variance(ray) - misfit_.VarianceExplained(covariances), 1e-4F);
      for (int l = 0; l < lanes; ++l) out[l].forecasts[p] = {mean[l], variance[l]};
    }
  }

 private:
  using Column = RobustGaussian<L>::Column;

  // From the source to a place. The last five say what each error does to the log mismatch.
  struct Ray {
    LanePoint<L> direction;
    L log_mismatch;
    L per_log_x;
    L per_log_least;
    L far;
    L moved;
    L own_variance;
  };

  [[nodiscard]] L Gather(float Pacing::* field) const {
    return wave_.Gather([field](const Hypothesis& h) { return h.pacing.*field; });
  }

  [[nodiscard]] Ray RayTo(Point place, const L& path_mm, double doubt_mm) const {
    const auto path = wave_.RayTo(place, path_mm);
    const L reach_mm = Max(path.stretched_mm - flat_mm_, 0.01F);
    // Exp takes no positive power, so x is a share of its value at the longest path.
    const L x = Exp(kPower * Log(Min(reach_mm * (1 / kLongestPathMm), 1))) /
                Exp(kPower * Log(half_mm_ * (1 / kLongestPathMm)));
    const L share = x / (1 + x);
    const L rise = (kMostMismatch - least_) * share;
    const L per_mismatch = 1 / (kAddedMismatch + least_ + rise);
    const L per_log_x = rise * per_mismatch / (1 + kFading * x);
    const L per_mm = per_log_x * kPower / reach_mm;
    // A doubt holds the place with 95% probability, and all places of one frame err alike.
    const L moved = per_mm * static_cast<float>(doubt_mm / 3);
    return {.direction = path.direction,
            .log_mismatch = 0 - Log(per_mismatch),
            .per_log_x = per_log_x,
            .per_log_least = least_ * (1 - share) * per_mismatch,
            .far = share * kFarPatch,
            .moved = moved,
            .own_variance = Square(noise_ * per_mismatch) + Square(per_log_x * kScatter) +
                            Square(per_mm) * kPositionMm2 + Square(moved * 0.5F)};
  }

  [[nodiscard]] L Covariance(const Ray& a, const Ray& b, float closeness) const {
    const L cosine = Dot(a.direction, b.direction);
    const L of_log_x = kLean * kLean * Square(cosine) + kTilt * kTilt * cosine +
                       kStreak * kStreak * Square(Square(Square(0.5F + 0.5F * cosine))) +
                       kPatch * kPatch * closeness;
    return a.per_log_x * b.per_log_x * (kHalfSpread * kHalfSpread + patchiness2_ * of_log_x) +
           a.per_log_least * b.per_log_least * (kLeastSpread * kLeastSpread) +
           a.far * b.far * patchiness2_ * closeness + a.moved * b.moved * cosine;
  }

  [[nodiscard]] L Variance(const Ray& ray) const {
    return Covariance(ray, ray, 1) + ray.own_variance;
  }

  // With the first `count` paces.
  [[nodiscard]] Column Covariances(const Ray& ray, const Nearby& nearby, std::size_t count) const {
    Column covariances;
    for (std::size_t i = 0; i < count; ++i) covariances[i] = Covariance(ray, rays_[i], nearby[i]);
    return covariances;
  }

  std::span<const Reading> paces_;
  Wave<L> wave_;
  L least_;
  L half_mm_;
  L flat_mm_;
  L patchiness2_;
  L noise_;
  std::array<L, kMostPaces> over_arc_mm_;
  std::array<Ray, kMostPaces> rays_;
  RobustGaussian<L> misfit_;
};

PaceModel::PaceModel(const Readings& paces, const Sites& sites, const Detours& detours)
    : paces_(paces.list), sites_(sites), detours_(detours) {
  for (const Reading& pace : paces_) nearby_.push_back(NearbyPaces(pace.position));
}

PaceModel::Nearby PaceModel::NearbyPaces(Point place) const {
  Nearby nearby{};
  for (std::size_t i = 0; i < paces_.size(); ++i) {
    const double r = Distance(place, paces_[i].position) * std::numbers::sqrt3 / kPatchWidthMm;
    nearby[i] = static_cast<float>((1 + r) * std::exp(-r));
  }
  return nearby;
}

std::vector<float> PaceModel::LogLikelihoods(std::span<const Hypothesis> hypotheses) const {
  std::vector<float> out(PadToLanes(hypotheses.size()));
  RunInLanes([&]<class L>() {
    for (std::size_t first = 0; first < hypotheses.size(); first += L::kSize) {
      Fit<L>(*this, hypotheses.subspan(first)).log_likelihood().Store(&out[first]);
    }
  });
  out.resize(hypotheses.size());
  return out;
}

std::vector<PaceExplanation> PaceModel::Explain(std::span<const Hypothesis> hypotheses,
                                                std::span<const Point> probes) const {
  std::vector<Nearby> nearby;
  std::vector<std::vector<float>> shares;
  for (const Point probe : probes) {
    nearby.push_back(NearbyPaces(probe));
    shares.push_back(DetourShares(probe, paces_));
  }
  std::vector<PaceExplanation> out(hypotheses.size(), {{}, std::vector<Forecast>(probes.size())});
  RunInLanes([&]<class L>() {
    for (std::size_t first = 0; first < hypotheses.size(); first += L::kSize) {
      Fit<L>(*this, hypotheses.subspan(first))
          .Explain(probes, nearby, shares, std::span(out).subspan(first));
    }
  });
  return out;
}

}  // namespace nexttouch::posterior
