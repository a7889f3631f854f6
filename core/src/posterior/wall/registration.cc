#include "core/src/posterior/wall/registration.h"

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <optional>

#include "core/src/posterior/wall/surface_move.h"

namespace nexttouch::posterior {
namespace {

constexpr std::size_t kMostPerBeat = 3;  // Its electrodes share one shift of the heart.
constexpr std::size_t kMostPoints = 64;

// A shell is exact, or else loose: swollen, shrunk, or registered from another image.
constexpr double kLoosePrior = 0.05;
constexpr double kLooseHeightSdMm = 4;
constexpr double kLooseShiftSdMm = 3;
constexpr double kLooseTurnSdRad = 0.02;

// A touch lies about on the wall, or else anywhere: floating, or on wall that the shell lacks.
constexpr double kLeastScatterMm = 0.8;
constexpr double kMostScatterMm = 2.5;
// The density of such a height, if the shell is finished and if it is not.
constexpr double kFloatingPerMm = 0.008;
constexpr double kUnfinishedPerMm = 0.06;
// The scatter that each round assumes at least. It starts wide, so that a move is within reach.
constexpr std::array kAnnealingMm{6.0, 3.0, 1.5, 0.0};
constexpr double kWalkMm = 5;  // A walk over the shell that ends this near has found the foot.

// The fit takes each nearest point as right, and so is surer than it should be.
constexpr double kWidening = 1.3;

// What an undeclared move must add to the log evidence, and what keeps it standing.
constexpr double kMoveEvidence = 6;
constexpr double kStandingEvidence = 3;
constexpr double kEvidencePerOffWall = 2;  // More for each touch that it leaves off the shell.
constexpr double kLeastMoveMm = 4;         // Breathing moves the heart by less.
constexpr std::size_t kMostNoticed = 3;
constexpr std::size_t kMostShellFrames = 4;  // The latest, that the shell is tried in.

using Points = std::vector<const SampledTouch*>;

Eigen::Vector3d ToVector(Point p) { return {p.x, p.y, p.z}; }
Point ToPoint(const Eigen::Vector3d& v) { return {v.x(), v.y(), v.z()}; }

double Normal(double mm, double sd_mm) {
  return std::exp(-mm * mm / (2 * sd_mm * sd_mm)) / (sd_mm * std::sqrt(2 * std::numbers::pi));
}

// A few of each beat. Of too many, the latest and a spread.
Points PickPoints(const Sample& sample) {
  Points points;
  std::vector<std::size_t> seen(sample.beat_sizes.size());
  for (const SampledTouch& touch : sample.touches) {
    const std::size_t stride = (sample.beat_sizes[touch.beat] + kMostPerBeat - 1) / kMostPerBeat;
    if (seen[touch.beat]++ % stride == 0 && !HasPoorContact(touch)) points.push_back(&touch);
  }
  if (points.size() <= kMostPoints) return points;
  constexpr std::size_t kHalf = kMostPoints / 2;
  Points picked(points.end() - kMostPoints, points.end());
  for (std::size_t i = 0; i < kHalf; ++i) picked[i] = points[i * (points.size() - kHalf) / kHalf];
  return picked;
}

struct Model {
  std::vector<Change> moves;
  std::size_t shell_frame = 0;  // A shell may have been sent before a move or after it.
  bool loose = false;
};

// The unknowns are standard normal: the wall's height, then a shift and a turn for the shell's own
// error, and the same for each move.
class Fit {
 public:
  Fit(Model model, const Shell& shell, const Points& points, std::vector<std::uint32_t> sites)
      : model_(std::move(model)),
        stray_per_mm_(
            std::lerp(kUnfinishedPerMm, kFloatingPerMm, 1 / (1 + shell.unfinished_odds()))),
        sites_(std::move(sites)),
        heights_mm_(points.size()),
        unknowns_(Eigen::VectorXd::Zero(7 + 6 * std::ssize(model_.moves))) {
    for (const SampledTouch* point : points)
      pivot_ += point->position / static_cast<double>(points.size());
    for (std::size_t frame = 0; frame <= model_.moves.size(); ++frame)
      maps_.push_back(MapOfFrame(frame));
    Eigen::MatrixXd slopes = Measure(shell, points);
    for (const double least_mm : kAnnealingMm) {
      Improve(slopes, std::max(scatter_mm_, least_mm));
      if (model_.loose || !model_.moves.empty()) slopes = Measure(shell, points);
    }
    // Laplace's approximation.
    log_evidence_ = std::log(model_.loose ? kLoosePrior : 1 - kLoosePrior) -
                    unknowns_.squaredNorm() / 2 -
                    precision_.matrixLLT().diagonal().array().log().sum();
    for (const double mm : heights_mm_)
      log_evidence_ += std::log(Normal(mm, scatter_mm_) + stray_per_mm_);
  }

  [[nodiscard]] const Model& model() const { return model_; }
  [[nodiscard]] double log_evidence() const { return log_evidence_; }
  [[nodiscard]] std::span<const double> heights_mm() const { return heights_mm_; }

  [[nodiscard]] double CountOffWall() const {
    return static_cast<double>(std::ranges::count_if(
        heights_mm_, [](double mm) { return std::abs(mm) > kMostScatterMm; }));
  }

  [[nodiscard]] double MoveMm(std::size_t move) const {
    return ((maps_[move] - maps_[move + 1]) * unknowns_).head<3>().norm();
  }

  [[nodiscard]] Registration Result() const {
    Registration result{.frames = {},
                        .shell_to_latest = ToLatest(0 * maps_.back()),
                        .wall_height_mm = HeightSdMm() * unknowns_[0],
                        .scatter_mm = scatter_mm_,
                        .loose = model_.loose};
    for (std::size_t frame = 0; frame < model_.moves.size(); ++frame) {
      const Map map = maps_[frame] - maps_.back();
      const Eigen::Matrix<double, 6, 6> covariance = map * precision_.solve(map.transpose());
      const Eigen::Matrix3d root =
          (kWidening * kWidening * covariance.topLeftCorner<3, 3>()).llt().matrixL();
      result.frames.push_back(
          {.end = model_.moves[frame],
           .to_latest = ToLatest(maps_[frame]),
           .shift_errors_mm = {ToPoint(root.col(0)), ToPoint(root.col(1)), ToPoint(root.col(2))},
           .turn_sd_rad = std::sqrt(covariance.bottomRightCorner<3, 3>().trace() / 3)});
    }
    return result;
  }

 private:
  // From the unknowns to the shift and the turn that bring one frame on to the shell.
  using Map = Eigen::Matrix<double, 6, Eigen::Dynamic>;

  [[nodiscard]] double HeightSdMm() const { return model_.loose ? kLooseHeightSdMm : 0; }

  [[nodiscard]] Map MapOfFrame(std::size_t frame) const {
    Map map = Map::Zero(6, unknowns_.size());
    const auto add = [&](std::size_t first, double shift_sd_mm, double turn_sd_rad) {
      for (int k = 0; k < 6; ++k)
        map(k, static_cast<Eigen::Index>(first) + k) = k < 3 ? shift_sd_mm : turn_sd_rad;
    };
    if (model_.loose) add(1, kLooseShiftSdMm, kLooseTurnSdRad);
    const auto [from, to] = std::minmax(frame, model_.shell_frame);
    for (std::size_t move = from; move < to; ++move) add(7 + 6 * move, kMoveSdMm, kTurnSdRad);
    return map;
  }

  [[nodiscard]] Motion ToShell(const Map& map) const {
    const Eigen::Vector<double, 6> motion = map * unknowns_;
    return {pivot_, ToPoint(motion.tail<3>()), ToPoint(motion.head<3>())};
  }

  // The turns are small, so they add like vectors.
  [[nodiscard]] Motion ToLatest(const Map& map) const {
    const Motion own = ToShell(map);
    const Motion latest = ToShell(maps_.back());
    return {pivot_, own.turn_rad - latest.turn_rad,
            Turned(own.shift_mm - latest.shift_mm, Point{} - latest.turn_rad)};
  }

  // Sets each point's height over the wall, and returns how those change with the unknowns.
  Eigen::MatrixXd Measure(const Shell& shell, const Points& points) {
    Eigen::MatrixXd slopes(points.size(), unknowns_.size());
    const double wall_height_mm = HeightSdMm() * unknowns_[0];
    for (std::size_t i = 0; i < points.size(); ++i) {
      const Map& map =
          maps_[std::ranges::upper_bound(model_.moves, points[i]->step, {}, &Change::step) -
                model_.moves.begin()];
      const Point place = Moved(points[i]->position, ToShell(map));
      sites_[i] = shell.NearestSite(place, sites_[i], kWalkMm + std::abs(wall_height_mm));
      const Foot foot = shell.FootOf(place, sites_[i]);
      heights_mm_[i] = foot.height_mm - wall_height_mm;
      Eigen::Vector<double, 6> slope;
      slope << ToVector(foot.normal), ToVector(Cross(points[i]->position - pivot_, foot.normal));
      const auto row = static_cast<Eigen::Index>(i);
      slopes.row(row) = slope.transpose() * map;
      slopes(row, 0) = -HeightSdMm();
    }
    return slopes;
  }

  // One step of expectation-maximisation, and of Gauss-Newton within it.
  void Improve(const Eigen::MatrixXd& slopes, double scatter_mm) {
    const Eigen::Map<const Eigen::VectorXd> heights_mm(heights_mm_.data(), slopes.rows());
    const Eigen::VectorXd on_wall = heights_mm.unaryExpr(
        [&](double mm) { return 1 - stray_per_mm_ / (Normal(mm, scatter_mm) + stray_per_mm_); });
    const Eigen::MatrixXd weighted = (on_wall / (scatter_mm * scatter_mm)).asDiagonal() * slopes;
    precision_.compute(Eigen::MatrixXd::Identity(slopes.cols(), slopes.cols()) +
                       slopes.transpose() * weighted);
    const Eigen::VectorXd step = precision_.solve(-unknowns_ - weighted.transpose() * heights_mm);
    unknowns_ += step;
    const double squares_mm2 = on_wall.dot((heights_mm + slopes * step).cwiseAbs2());
    scatter_mm_ = std::clamp(std::sqrt(squares_mm2 / (on_wall.sum() + 1e-9)), kLeastScatterMm,
                             kMostScatterMm);
  }

  Model model_;
  double stray_per_mm_;
  Point pivot_;
  std::vector<Map> maps_;  // Of each frame.
  std::vector<std::uint32_t> sites_;
  std::vector<double> heights_mm_;
  Eigen::VectorXd unknowns_;
  Eigen::LLT<Eigen::MatrixXd> precision_;
  double scatter_mm_ = kLeastScatterMm;
  double log_evidence_ = 0;
};

Change NoticedAt(Step step) { return {.step = step, .declared = false}; }

// The request from which on the touches are best explained as lying off the wall, if any.
std::optional<Change> SuspectMove(const Fit& fit, const Points& points) {
  std::optional<Step> step;
  double gain = 0;
  double most = 0;
  for (std::size_t i = points.size() - 1; i > 0; --i) {
    const double mm = fit.heights_mm()[i];
    gain += std::log((Normal(mm, kMoveSdMm) + kFloatingPerMm) /
                     (Normal(mm, 1.5 * kLeastScatterMm) + kFloatingPerMm));
    if (gain > most && points[i - 1]->step != points[i]->step) {
      most = gain;
      step = points[i]->step;
    }
  }
  if (!step || std::ranges::count(fit.model().moves, *step, &Change::step) > 0) return std::nullopt;
  return NoticedAt(*step);
}

// Measures the last declared move, or else one that the touches show since. Its doubt stays as wide
// as before, as a fold of the wall can pass for part of a move.
std::vector<EarlierFrame> MovesOffSurface(Points points, const Sample& sample,
                                          std::vector<Change> moves, double needed_evidence) {
  const auto since = [&](std::size_t moves_back) {
    const Step step = moves.size() > moves_back ? moves[moves.size() - 1 - moves_back].step : 0;
    return std::span<const SampledTouch* const>(
        std::ranges::lower_bound(points, step, {}, &SampledTouch::step), points.end());
  };
  std::optional<SurfaceMove> move =
      moves.size() < kMostChanges ? FitSurfaceMove(since(0), std::nullopt) : std::nullopt;
  if (move && move->log_evidence > needed_evidence && Norm(move->shift_mm) > kLeastMoveMm) {
    moves.push_back(NoticedAt(since(0)[move->first_after]->step));
  } else {
    move = moves.empty() ? std::nullopt : FitSurfaceMove(since(1), moves.back().step);
  }
  std::vector<EarlierFrame> frames = UnmeasuredFrames(moves, sample.early_centre());
  if (!move) return frames;
  for (EarlierFrame& frame : frames) frame.to_latest.shift_mm = move->shift_mm;
  return frames;
}

}  // namespace

Registration RegisterFrames(const Shell* shell, const Sample& sample,
                            std::span<const Change> declared, bool noticed_before) {
  declared = declared.last(std::min(declared.size(), kMostChanges));
  const Points points = PickPoints(sample);
  if (!shell || points.empty()) {
    return {.frames = MovesOffSurface(points, sample, {declared.begin(), declared.end()},
                                      noticed_before ? kStandingEvidence : kMoveEvidence),
            .shell_to_latest = {}};
  }
  std::vector<std::uint32_t> sites;
  for (const SampledTouch* point : points) sites.push_back(shell->NearestSite(point->position));

  // The exact fit shows a move most clearly, as a loose one takes up part of it.
  struct Fits {
    Fit exact;
    Fit loose;
    [[nodiscard]] const Fit& best() const {
      return loose.log_evidence() > exact.log_evidence() ? loose : exact;
    }
  };
  const auto fit = [&](const std::vector<Change>& moves) {
    std::optional<Fits> best;
    for (std::size_t frame = moves.size() + 1 - std::min(moves.size() + 1, kMostShellFrames);
         frame <= moves.size(); ++frame) {
      Fits fits{{{moves, frame, false}, *shell, points, sites},
                {{moves, frame, true}, *shell, points, sites}};
      // A shell more often stays behind than is sent anew, and the touches may fit either.
      if (!best || fits.best().log_evidence() > best->best().log_evidence() + 1)
        best = std::move(fits);
    }
    return *std::move(best);
  };

  Fits fits = fit({declared.begin(), declared.end()});
  for (std::size_t noticed = 0; noticed < kMostNoticed && declared.size() + noticed < kMostChanges;
       ++noticed) {
    const std::optional<Change> move = SuspectMove(fits.exact, points);
    if (!move) break;
    std::vector<Change> moves = fits.exact.model().moves;
    const auto index =
        std::ranges::upper_bound(moves, move->step, {}, &Change::step) - moves.begin();
    moves.insert(moves.begin() + index, *move);
    Fits with = fit(moves);
    // Some rigid motion always fits a wrong shell a little better, but leaves touches off it.
    const double needed = (noticed_before && noticed == 0 ? kStandingEvidence : kMoveEvidence) +
                          kEvidencePerOffWall * with.best().CountOffWall();
    if (with.best().log_evidence() < fits.best().log_evidence() + needed ||
        with.best().MoveMm(index) < kLeastMoveMm) {
      break;
    }
    fits = std::move(with);
  }
  return fits.best().Result();
}

Sample Align(Sample sample, const Registration& registration) {
  sample.frames = registration.frames;
  for (SampledTouch& touch : sample.touches) {
    touch.frame = IndexAt(touch.step, sample.frames);
    if (touch.frame == sample.frames.size()) continue;
    const EarlierFrame& frame = sample.frames[touch.frame];
    touch.doubt_mm = frame.DoubtMm(touch.position);
    touch.position = Moved(touch.position, frame.to_latest);
    if (touch.advised) touch.advised = Moved(*touch.advised, frame.to_latest);
  }
  return sample;
}

}  // namespace nexttouch::posterior
