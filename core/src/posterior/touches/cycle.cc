#include "core/src/posterior/touches/cycle.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace nexttouch::posterior {
namespace {

// Two touches usually differ in time by this much, and this much more for each mm between them.
constexpr double kUsualGapMs = 10;
constexpr double kUsualGapMsPerMm = 1;
constexpr double kMostSurprise = 6;  // In nats. One false reading can cause no more.

using Touches = std::span<const Touch>;

struct Neighbours {
  double first_ms = 0;
  double second_ms = 0;
  double usual_gap_ms = 0;
};

// The links of the shortest tree that joins the touches, by Prim's algorithm.
std::vector<Neighbours> JoinUp(Touches touches) {
  struct Outsider {
    const Touch* touch;
    const Touch* nearest;
    double gap_mm2;
  };
  std::vector<Outsider> outsiders;
  for (const Touch& touch : touches.subspan(1)) outsiders.push_back({&touch, &touch, INFINITY});
  std::vector<Neighbours> links;
  for (const Touch* joined = touches.data(); !outsiders.empty(); outsiders.pop_back()) {
    for (Outsider& outsider : outsiders) {
      const double gap_mm2 = SquaredDistance(outsider.touch->position, joined->position);
      if (gap_mm2 < outsider.gap_mm2) outsider = {outsider.touch, joined, gap_mm2};
    }
    std::swap(*std::ranges::min_element(outsiders, {}, &Outsider::gap_mm2), outsiders.back());
    const auto& [touch, nearest, gap_mm2] = outsiders.back();
    links.push_back(
        {touch->lat_ms, nearest->lat_ms, kUsualGapMs + kUsualGapMsPerMm * std::sqrt(gap_mm2)});
    joined = touch;
  }
  return links;
}

// How badly the neighbours' times go together on this line, in nats.
double Surprise(std::span<const Neighbours> links, const Timeline& line) {
  double total = 0;
  for (const auto& [first_ms, second_ms, usual_gap_ms] : links) {
    const double z = (line.Unwrap(first_ms) - line.Unwrap(second_ms)) / usual_gap_ms;
    total += std::min(z * z / 2, kMostSurprise);
  }
  return total;
}

}  // namespace

Timeline::Timeline(Touches touches, double cycle_ms) : cycle_ms_(cycle_ms) {
  std::vector<double> times_ms;
  for (const Touch& touch : touches) times_ms.push_back(touch.lat_ms);
  std::ranges::sort(times_ms);
  const double median_ms = times_ms[times_ms.size() / 2];
  const bool outlasts_cycle = times_ms.back() - times_ms.front() > cycle_ms;

  // Every cut is tried within one cycle before the median, so that most times stay as they were.
  opens_ms_ = median_ms - cycle_ms;
  for (double& time_ms : times_ms) time_ms = Unwrap(time_ms);
  times_ms.push_back(median_ms);
  std::ranges::sort(times_ms);
  const std::vector<Neighbours> links = JoinUp(touches);
  double best_opens_ms = opens_ms_;
  double least_cost = INFINITY;
  for (std::size_t i = 1; i < times_ms.size(); ++i) {
    opens_ms_ = (times_ms[i - 1] + times_ms[i]) / 2;
    // The pause between two beats is likelier to lie in a long gap than in a short one.
    const double cost = Surprise(links, *this) - std::log(times_ms[i] - times_ms[i - 1] + 1e-9);
    if (cost < least_cost) {
      least_cost = cost;
      best_opens_ms = opens_ms_;
    }
  }
  opens_ms_ = best_opens_ms;

  if (outlasts_cycle &&
      Surprise(links, Timeline()) + 1.5 * kMostSurprise < Surprise(links, *this)) {
    cycle_ms_ = 0;
    cycle_too_short_ = true;
  }
}

double Timeline::Turns(double lat_ms) const {
  return cycle_ms_ > 0 ? std::ceil((opens_ms_ - lat_ms) / cycle_ms_) : 0;
}

}  // namespace nexttouch::posterior
