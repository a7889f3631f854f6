#include "client/cli/experiment/statistics.h"

#include <algorithm>
#include <limits>

namespace nexttouch::cli {
namespace {

constexpr double kNever = std::numeric_limits<double>::infinity();

Percentiles PercentilesOf(std::vector<double> values) {
  if (values.empty()) return {kNever, kNever, kNever};
  std::ranges::sort(values);
  const auto at = [&](std::size_t percent) { return values[(percent * values.size() - 1) / 100]; };
  return {at(50), at(75), at(90)};
}

template <class Measure>
Percentiles Over(const std::vector<simulation::Search>& runs, const Measure& measure) {
  std::vector<double> values(runs.size());
  std::ranges::transform(runs, values.begin(), measure);
  return PercentilesOf(std::move(values));
}

double OrNever(const std::optional<std::size_t>& touch) {
  return touch ? static_cast<double>(*touch) : kNever;
}

}  // namespace

StrategyResult Summarize(const std::string& strategy, const std::vector<simulation::Search>& runs) {
  StrategyResult result;
  result.strategy = strategy;
  result.runs = runs.size();
  std::vector<double> errors_mm;
  for (const simulation::Search& run : runs) {
    if (run.reached_at) ++result.reached;
    if (run.located_at) errors_mm.push_back(run.steps[*run.located_at].error_mm);
  }
  result.located = errors_mm.size();
  result.located_error_mm = PercentilesOf(errors_mm);
  result.touches_to_reach = Over(runs, [](const auto& run) { return OrNever(run.reached_at); });
  result.touches_to_locate = Over(runs, [](const auto& run) { return OrNever(run.located_at); });
  for (std::size_t touch = 0; touch <= simulation::kMaxTouches; ++touch) {
    result.distance_mm.push_back(Over(runs, [&](const simulation::Search& run) {
      return run.steps[std::min(touch, run.reached_at.value_or(touch))].distance_mm;
    }));
  }
  return result;
}

}  // namespace nexttouch::cli
