#include "client/cli/commands/thinning.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <set>
#include <utility>

namespace nexttouch::cli {
namespace {

// With kInterpolatedSdMs, these are calibrated on the maps of tests/client/interpolated_maps.py.
constexpr double kToleranceMs = 4;
constexpr double kLeastGapMm = 3;  // About the tip of a catheter.
constexpr std::size_t kLeastPoints = 20;

// These bound the work, which grows with the candidates and with the square of the points.
constexpr std::size_t kMostPoints = 400;
constexpr std::size_t kMostCandidates = 8'000;
constexpr double kFinestCellMm = 1.5;

// Far wider than a chamber, so that the interpolant runs nearly straight between points.
constexpr double kKernelRangeMm = 200;

// A point from each cell of a grid, so that a finer mesh of the same map is worth no more.
std::vector<std::size_t> Candidates(std::span<const Touch> points, double cell_mm) {
  std::set<std::array<double, 3>> cells;
  std::vector<std::size_t> candidates;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const auto [x, y, z] = points[i].position / cell_mm;
    if (cells.insert({std::floor(x), std::floor(y), std::floor(z)}).second) candidates.push_back(i);
    if (candidates.size() > kMostCandidates) return Candidates(points, 1.2 * cell_mm);
  }
  return candidates;
}

// Kriging with an exponential kernel, through one more point at a time. Each point adds a function
// of the Newton basis, which is a column of the kernel matrix's Cholesky factor.
class Interpolant {
 public:
  Interpolant(std::span<const Touch> points, std::span<const std::size_t> candidates) {
    double mean_ms = 0;
    for (const std::size_t i : candidates) {
      mean_ms += points[i].lat_ms / static_cast<double>(candidates.size());
    }
    for (const std::size_t i : candidates) {
      places_.push_back(points[i].position);
      residuals_ms_.push_back(points[i].lat_ms - mean_ms);
    }
  }

  [[nodiscard]] Point place(std::size_t i) const { return places_[i]; }
  [[nodiscard]] double ErrorMs(std::size_t i) const { return std::abs(residuals_ms_[i]); }

  void PassThrough(std::size_t chosen) {
    const std::size_t size = places_.size();
    std::vector<double> column(size);
    for (std::size_t i = 0; i < size; ++i) {
      column[i] = std::exp(-Distance(places_[i], places_[chosen]) / kKernelRangeMm);
    }
    for (const std::vector<double>& earlier : basis_) AddTo(column, -earlier[chosen], earlier);
    const double pivot = column[chosen];
    AddTo(residuals_ms_, -residuals_ms_[chosen] / pivot, column);
    for (double& value : column) value /= std::sqrt(pivot);
    basis_.push_back(std::move(column));
  }

 private:
  static void AddTo(std::span<double> sum, double factor, std::span<const double> terms) {
    for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += factor * terms[i];
  }

  std::vector<Point> places_;
  std::vector<double> residuals_ms_;
  std::vector<std::vector<double>> basis_;
};

}  // namespace

// Greedy: the next point is where the interpolant errs most. That tends to be where a reading was
// taken, as a surface bends most there.
std::vector<std::size_t> IndependentPoints(std::span<const Touch> points) {
  const std::vector<std::size_t> candidates = Candidates(points, kFinestCellMm);
  Interpolant interpolant(points, candidates);
  std::vector<std::size_t> open(candidates.size());
  std::iota(open.begin(), open.end(), 0);

  std::vector<std::size_t> chosen;
  while (!open.empty() && chosen.size() < kMostPoints) {
    const std::size_t worst =
        std::ranges::max(open, {}, [&](std::size_t i) { return interpolant.ErrorMs(i); });
    if (interpolant.ErrorMs(worst) < kToleranceMs && chosen.size() >= kLeastPoints) break;
    interpolant.PassThrough(worst);
    chosen.push_back(candidates[worst]);
    std::erase_if(open, [&](std::size_t i) {
      return Distance(interpolant.place(i), interpolant.place(worst)) <= kLeastGapMm;
    });
  }
  std::ranges::sort(chosen);
  return chosen;
}

}  // namespace nexttouch::cli
