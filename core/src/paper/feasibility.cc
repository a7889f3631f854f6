#include "nexttouch/core/feasibility.h"

#include <algorithm>
#include <cstddef>

#include "nexttouch/core/invalid_input.h"

namespace nexttouch {
namespace {

// A touch as Algorithm 1 sees it.
struct Constraint {
  Point site;           // x_i
  double bound_mm = 0;  // s t_i
  TouchId id = 0;
  double distance_mm = 0;  // r_i
  double length_mm = 0;    // rho_i
};

// A constraint's r_i - s t_i. The coupled projection and the trimming both go by its order.
struct Slack {
  double mm = 0;
  std::size_t index = 0;

  bool operator<(const Slack& other) const {
    return mm < other.mm || (mm == other.mm && index < other.index);
  }
};

// The constraints, earliest first, and their slacks, least first.
class Constraints {
 public:
  explicit Constraints(std::size_t size) : items_(size), slacks_(size) {
    for (std::size_t i = 0; i < size; ++i) slacks_[i].index = i;
  }

  std::span<Constraint> items() { return items_; }

  // The constraint with the `rank`-th least slack.
  [[nodiscard]] const Constraint& BySlack(std::size_t rank) const {
    return items_[slacks_[rank].index];
  }

  // Sets each length from the distances.
  void Project(Region region) {
    SortSlacks();
    const double first_mm = region == Region::kCoupled ? CoupledFirstLength() : 0;
    for (Constraint& c : items_) c.length_mm = std::max(c.distance_mm, first_mm + c.bound_mm);
    if (region == Region::kCoupled) items_.front().length_mm = first_mm;
  }

 private:
  // The order hardly changes between rounds, so an insertion sort is close to one pass.
  void SortSlacks() {
    for (std::size_t i = 0; i < slacks_.size(); ++i) {
      const Constraint& c = items_[slacks_[i].index];
      const Slack slack{c.distance_mm - c.bound_mm, slacks_[i].index};
      std::size_t j = i;
      for (; j > 0 && slack < slacks_[j - 1]; --j) slacks_[j] = slacks_[j - 1];
      slacks_[j] = slack;
    }
  }

  // Given rho_1, the best rho_i is max(r_i, rho_1 + s t_i). What is left to minimise is
  //   (rho_1 - r_1)^2 + sum over i >= 2 of max(0, rho_1 - slack_i)^2,
  // which is convex, and least at the mean of r_1 and the slacks that lie below that mean.
  [[nodiscard]] double CoupledFirstLength() const {
    double sum_mm = items_.front().distance_mm;
    double count = 1;
    for (const Slack& slack : slacks_) {
      if (slack.index == 0) continue;
      if (slack.mm * count >= sum_mm) break;
      sum_mm += slack.mm;
      ++count;
    }
    return std::max(sum_mm / count, 0.0);
  }

  std::vector<Constraint> items_;
  std::vector<Slack> slacks_;
};

Constraints InOrderOfTime(std::span<const NumberedTouch> window, double speed_mm_per_ms) {
  Constraints constraints(window.size());
  const std::span<Constraint> items = constraints.items();
  // Equal times keep the window's order. The bounds hold the raw times until the shift below.
  for (std::size_t i = 0; i < window.size(); ++i) {
    const auto& [id, touch] = window[i];
    std::size_t j = i;
    for (; j > 0 && touch.lat_ms < items[j - 1].bound_mm; --j) items[j] = items[j - 1];
    items[j] = {.site = touch.position, .bound_mm = touch.lat_ms, .id = id};
  }
  const double first_ms = items.front().bound_mm;
  for (Constraint& c : items) c.bound_mm = speed_mm_per_ms * (c.bound_mm - first_ms);
  return constraints;
}

struct Round {
  double objective_mm2 = 0;
  Point step;  // From x to the mean of the untrimmed x_i + w_i.
};

Round RunRound(Constraints& constraints, Point x, Region region, std::size_t trim_count) {
  for (Constraint& c : constraints.items()) c.distance_mm = Distance(x, c.site);
  constraints.Project(region);

  const std::size_t size = constraints.items().size();
  Round round;
  for (std::size_t rank = trim_count; rank < size; ++rank) {
    const Constraint& c = constraints.BySlack(rank);
    const double gap_mm = c.length_mm - c.distance_mm;
    if (gap_mm == 0) continue;
    round.objective_mm2 += gap_mm * gap_mm / 2;
    // At x = x_i every direction is a nearest point, so take a fixed one.
    round.step +=
        c.distance_mm > 1e-12 ? gap_mm / c.distance_mm * (x - c.site) : Point{gap_mm, 0, 0};
  }
  round.step = 1.0 / static_cast<double>(size - trim_count) * round.step;
  return round;
}

}  // namespace

SolverSummary FindFeasiblePoint(std::span<const NumberedTouch> window,
                                const FeasibilityOptions& options) {
  if (window.empty()) throw InvalidInput("window is empty");
  Constraints constraints = InOrderOfTime(window, options.speed_mm_per_ms);
  const std::size_t trim_count =
      std::min<std::size_t>(options.trim_count, std::max<std::size_t>(window.size(), 2) - 2);
  const double step_tolerance_mm2 = options.step_tolerance_mm * options.step_tolerance_mm;

  SolverSummary summary;
  Point x = constraints.items().front().site;
  // The projection comes first. The paper lists the x step first, which does not move x.
  Round round = RunRound(constraints, x, options.region, trim_count);
  while (summary.iterations < options.max_iterations) {
    ++summary.iterations;
    if (round.objective_mm2 <= options.objective_tolerance_mm2) {
      summary.stop_reason = StopReason::kFeasible;
      break;
    }
    const Point step = round.step;
    x += step;
    round = RunRound(constraints, x, options.region, trim_count);
    if (Dot(step, step) < step_tolerance_mm2) {
      summary.stop_reason = StopReason::kSmallStep;
      break;
    }
  }

  summary.feasible_point = x;
  summary.objective_mm2 = round.objective_mm2;
  for (std::size_t rank = 0; rank < trim_count; ++rank) {
    summary.trimmed.push_back(constraints.BySlack(rank).id);
  }
  return summary;
}

std::vector<double> Project(Region region, std::span<const double> distances_mm,
                            std::span<const double> bounds_mm) {
  if (distances_mm.empty() || distances_mm.size() != bounds_mm.size()) {
    throw InvalidInput("distances_mm and bounds_mm must be of one size, at least 1");
  }
  Constraints constraints(distances_mm.size());
  for (std::size_t i = 0; i < distances_mm.size(); ++i) {
    constraints.items()[i].distance_mm = distances_mm[i];
    constraints.items()[i].bound_mm = bounds_mm[i];
  }
  constraints.Project(region);
  std::vector<double> lengths_mm(distances_mm.size());
  std::ranges::transform(constraints.items(), lengths_mm.begin(), &Constraint::length_mm);
  return lengths_mm;
}

}  // namespace nexttouch
