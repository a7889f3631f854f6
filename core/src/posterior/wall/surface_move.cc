#include "core/src/posterior/wall/surface_move.h"

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <vector>

#include "core/src/posterior/wall/surface_prior.h"

namespace nexttouch::posterior {
namespace {

// Fewer touches after an undeclared move than this may all have floated.
constexpr std::ptrdiff_t kLeastAfter = 5;
// Where touches scatter more than this even so, floating electrodes would pass for a move.
constexpr double kQuietMm = 0.8;
// Zeros alone are as well met by f = 0 everywhere, so its slope is pinned at this many places.
constexpr Eigen::Index kSlopes = 6;
constexpr double kSlopeStepMm = 4;
constexpr double kSlopeErrorMm2 = 2;  // Of the rise over two such steps.

Point ToPoint(const Eigen::Vector3d& v) { return {v.x(), v.y(), v.z()}; }

// What is known of f, as a Gaussian: it is 0 at each place, and may have a slope of 1 at a few.
struct Constraints {
  Constraints(std::span<const Point> places, const Eigen::MatrixX3d& normals) {
    std::vector all(places.begin(), places.end());
    for (Eigen::Index i = normals.rows() - 1; i >= 0; i -= normals.rows() / kSlopes + 1) {
      const Point step = kSlopeStepMm * ToPoint(normals.row(i));
      all.insert(all.end(), {places[i] + step, places[i] - step});
    }
    const Eigen::Index zeros = std::ssize(places);
    const Eigen::Index slopes = (std::ssize(all) - zeros) / 2;
    Eigen::MatrixXd pick = Eigen::MatrixXd::Identity(zeros + slopes, std::ssize(all));
    for (Eigen::Index k = 0; k < slopes; ++k) {
      pick.row(zeros + k).setZero();
      pick.block<1, 2>(zeros + k, zeros + 2 * k) << 1, -1;
    }
    covariance = pick *
                 Eigen::MatrixXd::NullaryExpr(pick.cols(), pick.cols(),
                                              [&](Eigen::Index i, Eigen::Index j) {
                                                return SurfaceCovariance(all[i], all[j]);
                                              })
                     .eval() *
                 pick.transpose();
    residuals_mm = -pick * Eigen::VectorXd::NullaryExpr(pick.cols(), [&](Eigen::Index i) {
                             return SurfaceMean(all[i]);
                           }).eval();
    residuals_mm.tail(slopes).array() += 2 * kSlopeStepMm;
    covariance.diagonal().tail(slopes).array() += kSlopeErrorMm2;
  }

  Eigen::MatrixXd covariance;
  Eigen::VectorXd residuals_mm;
};

// A shift of the earlier places enters that Gaussian linearly, and so integrates out.
class SurfaceFit {
 public:
  SurfaceFit(const Constraints& constraints, double scatter_mm) {
    const Eigen::MatrixXd identity =
        Eigen::MatrixXd::Identity(constraints.covariance.rows(), constraints.covariance.rows());
    const Eigen::LLT<Eigen::MatrixXd> factor(constraints.covariance +
                                             scatter_mm * scatter_mm * identity);
    precision_ = factor.solve(identity);
    weights_ = precision_ * constraints.residuals_mm;
    log_evidence_ = -weights_.dot(constraints.residuals_mm) / 2 -
                    factor.matrixLLT().diagonal().array().log().sum();
  }

  [[nodiscard]] double log_evidence() const { return log_evidence_; }

  // One in each row.
  [[nodiscard]] Eigen::MatrixX3d Normals(std::span<const Point> places) const {
    const auto mean_mm = [&](Point place) {
      double sum_mm = SurfaceMean(place);
      for (Eigen::Index j = 0; j < weights_.size(); ++j)
        sum_mm += weights_[j] * SurfaceCovariance(place, places[j]);
      return sum_mm;
    };
    Eigen::MatrixX3d normals(weights_.size(), 3);
    for (Eigen::Index i = 0; i < weights_.size(); ++i) {
      const auto rise = [&](Point step) {
        return mean_mm(places[i] + step) - mean_mm(places[i] - step);
      };
      const Point normal = Direction({rise({1, 0, 0}), rise({0, 1, 0}), rise({0, 0, 1})});
      normals.row(i) << normal.x, normal.y, normal.z;
    }
    return normals;
  }

  // The evidence is that of the surface and the move together.
  [[nodiscard]] SurfaceMove WithMove(const Eigen::MatrixX3d& normals,
                                     Eigen::Index first_after) const {
    const auto earlier = normals.topRows(first_after);
    const Eigen::Matrix3d information =
        earlier.transpose() * precision_.topLeftCorner(first_after, first_after) * earlier;
    const Eigen::LLT<Eigen::Matrix3d> factor(information +
                                             Eigen::Matrix3d::Identity() / (kMoveSdMm * kMoveSdMm));
    const Eigen::Vector3d pull = earlier.transpose() * weights_.head(first_after);
    const Eigen::Vector3d shift_mm = factor.solve(pull);
    return {static_cast<std::size_t>(first_after),
            log_evidence_ + pull.dot(shift_mm) / 2 -
                std::log(factor.matrixLLT().diagonal().prod() * std::pow(kMoveSdMm, 3)),
            ToPoint(shift_mm)};
  }

 private:
  Eigen::MatrixXd precision_;
  Eigen::VectorXd weights_;
  double log_evidence_ = 0;
};

}  // namespace

std::optional<SurfaceMove> FitSurfaceMove(std::span<const SampledTouch* const> points,
                                          std::optional<Step> at) {
  const Eigen::Index size = std::ssize(points);
  std::vector<Eigen::Index> cuts;
  for (Eigen::Index i = 1; i < size; ++i) {
    const auto [before, after] = std::pair{points[i - 1]->step, points[i]->step};
    if (at ? before < *at && *at <= after : before < after && size - i >= kLeastAfter)
      cuts.push_back(i);
  }
  if (cuts.empty()) return std::nullopt;

  Point middle;
  for (const SampledTouch* point : points) middle += point->position / static_cast<double>(size);
  std::vector<Point> places;
  for (const SampledTouch* point : points) places.push_back(point->position - middle);

  // The widest scatter lets the surface pass between the two frames, and so gives the normals.
  const Eigen::MatrixX3d normals =
      SurfaceFit({places, Eigen::MatrixX3d(0, 3)}, kSurfaceScattersMm.back()).Normals(places);
  const Constraints constraints(places, normals);
  std::optional<SurfaceMove> best;
  double without = -INFINITY;
  for (const double scatter_mm : kSurfaceScattersMm) {
    const SurfaceFit fit(constraints, scatter_mm);
    if (fit.log_evidence() < without) break;
    without = fit.log_evidence();
    if (scatter_mm > kQuietMm) continue;
    for (const Eigen::Index cut : cuts) {
      const SurfaceMove move = fit.WithMove(normals, cut);
      if (!best || move.log_evidence > best->log_evidence) best = move;
    }
  }
  if (best) best->log_evidence -= without;
  return best;
}

}  // namespace nexttouch::posterior
