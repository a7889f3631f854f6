#include "client/cli/experiment/statistics.h"

#include <algorithm>
#include <limits>

namespace nexttouch::cli {
namespace {

using simulation::Score;

constexpr double kNever = std::numeric_limits<double>::infinity();

Percentiles PercentilesOf(std::vector<double> values) {
  if (values.empty()) return {kNever, kNever, kNever};
  std::ranges::sort(values);
  const auto at = [&](std::size_t percent) { return values[(percent * values.size() - 1) / 100]; };
  return {at(50), at(75), at(90)};
}

template <class Run, class Measure>
Percentiles Over(const std::vector<Run>& runs, const Measure& measure) {
  std::vector<double> values(runs.size());
  std::ranges::transform(runs, values.begin(), measure);
  return PercentilesOf(std::move(values));
}

double OrNever(const std::optional<std::size_t>& beat) {
  return beat ? static_cast<double>(*beat) : kNever;
}

}  // namespace

StrategyResult Summarize(const std::string& strategy, const std::vector<simulation::Search>& runs) {
  StrategyResult result;
  result.strategy = strategy;
  result.runs = runs.size();
  std::vector<Score> findings;
  for (const simulation::Search& run : runs) {
    const Score& score = result.scores.emplace_back(simulation::Judge(run));
    if (score.located_at) findings.push_back(score);
    if (score.reached_at) ++result.reached;
    if (score.false_finding) ++result.false_findings;
    if (score.held) ++result.held;
    if (score.not_focal_at) ++result.not_focal;
    if (score.cured && score.burns == 1) ++result.cured_at_first;
    if (score.cured) ++result.cured;
    if (score.turned_away) ++result.turned_away;
    result.proposals += score.proposals;
    result.covered += score.covered;
  }
  result.located = findings.size();
  result.located_error_mm = Over(findings, &Score::error_mm);
  result.located_radius_mm = Over(findings, &Score::radius95_mm);
  result.travel_mm = Over(result.scores, &Score::travel_mm);
  result.beats_to_reach = Over(runs, [](const auto& run) { return OrNever(run.reached_at); });
  result.beats_to_locate = Over(runs, [](const auto& run) { return OrNever(run.located_at); });
  for (std::size_t beat = 0; beat <= simulation::kMaxBeats; ++beat) {
    result.distance_mm.push_back(Over(runs, [&](const simulation::Search& run) {
      return run.steps[std::min(beat, run.reached_at.value_or(run.steps.size() - 1))].distance_mm;
    }));
  }
  return result;
}

}  // namespace nexttouch::cli
