#include "client/cli/experiment/study_tables.h"

#include <fmt/core.h>

#include <cmath>
#include <functional>

#include "client/cli/export/csv.h"
#include "client/cli/output.h"
#include "nexttouch/wire/convert.h"

namespace nexttouch::cli {
namespace {

std::string BeatsCell(const Percentiles& beats) {
  const auto text = [](double count) {
    return std::isinf(count) ? fmt::format(">{}", simulation::kMaxBeats) : fmt::format("{}", count);
  };
  return fmt::format("{:>6}{:>6}{:>6}", text(beats.median), text(beats.p75), text(beats.p90));
}

std::string LengthCell(const Percentiles& mm, int decimals = 1) {
  if (std::isinf(mm.median)) return "-";
  return fmt::format("{0:6.{3}f}{1:6.{3}f}{2:6.{3}f}", mm.median, mm.p75, mm.p90, decimals);
}

std::string ShareCell(std::size_t count, std::size_t total) {
  return total == 0 ? "-" : fmt::format("{} of {}", count, total);
}

std::string CountCell(const std::optional<std::size_t>& count) {
  return count ? std::to_string(*count) : "";
}

std::string ScoreCells(const simulation::Score& score) {
  Proposal verdict;
  verdict.not_focal_cause = score.not_focal_cause;
  return fmt::format(
      "{},{},{},{},{},{},{},{},{},{},{},{}", CountCell(score.reached_at),
      CountCell(score.located_at), CountCell(score.not_focal_at),
      ToText(wire::ToWire(verdict).not_focal_cause()), score.false_finding, score.held,
      std::isinf(score.error_mm) ? "" : fmt::format("{}", score.error_mm), score.radius95_mm,
      score.proposals, score.covered, score.touches, score.travel_mm);
}

}  // namespace

std::string SummaryTable(const std::vector<StrategyResult>& results, std::size_t max_burns) {
  using Result = const StrategyResult&;
  std::string table;
  const auto row = [&](const std::string& name, const std::function<std::string(Result)>& cell) {
    table += fmt::format("{:20}", name);
    for (Result result : results) table += fmt::format("{:>20}", cell(result));
    table += '\n';
  };
  row("", [](Result r) { return r.strategy; });
  row("Reached", [](Result r) { return ShareCell(r.reached, r.runs); });
  row("Said \"located\"", [](Result r) { return ShareCell(r.located, r.runs); });
  row("  falsely", [](Result r) { return ShareCell(r.false_findings, r.located); });
  row("  radius held", [](Result r) { return ShareCell(r.held, r.located); });
  row("Said \"not focal\"", [](Result r) { return ShareCell(r.not_focal, r.runs); });
  if (max_burns > 0) {
    table += "\nOf the findings, after at most " + Count(max_burns, "burn") + '\n';
    row("  cured", [](Result r) { return ShareCell(r.cured, r.located); });
    row("    by the first", [](Result r) { return ShareCell(r.cured_at_first, r.located); });
    row("  \"not focal\"", [](Result r) { return ShareCell(r.turned_away, r.located); });
  }
  table += '\n';
  row("", [](Result) { return "median  75th  90th"; });
  row("Beats to reach", [](Result r) { return BeatsCell(r.beats_to_reach); });
  row("Beats to locate",
      [](Result r) { return r.located > 0 ? BeatsCell(r.beats_to_locate) : "-"; });
  row("Error then (mm)", [](Result r) { return LengthCell(r.located_error_mm); });
  row("Radius then (mm)", [](Result r) { return LengthCell(r.located_radius_mm); });
  row("Travel (mm)", [](Result r) { return LengthCell(r.travel_mm, 0); });
  if (std::isfinite(results.front().distance_mm.front().median)) {
    table += "\nDistance to the source (mm)\n";
    for (const std::size_t beats : {0, 1, 2, 3, 5, 7, 10, 15, 20, 30, 40, 60}) {
      row(beats == 0 ? "  at the start" : "  after " + Count(beats, "beat"),
          [&](Result r) { return LengthCell(r.distance_mm[beats]); });
    }
  }
  return table + fmt::format("\nOnly advised beats are counted. A finding over {} mm off is false.",
                             simulation::kFalseFindingMm);
}

std::string RunsCsv(const Experiment& experiment, const std::vector<StrategyResult>& results) {
  const ExperimentFlags& flags = experiment.flags();
  const std::string conditions =
      fmt::format("{},{},{},{},{},{}", TextCell(experiment.map_name()), experiment.heart_name(),
                  flags.noise, flags.catheter, experiment.has_anatomy(), flags.informed);
  std::string csv =
      "map,heart,noise,catheter,anatomy,informed,strategy,seed,reached_at,located_at,not_focal_at,"
      "not_focal_cause,false_finding,held,error_mm,radius95_mm,proposals,covered,touches,"
      "travel_mm,beats,max_burns,paces,burns,cured,turned_away\n";
  for (const StrategyResult& result : results) {
    std::uint64_t seed = flags.seed;
    for (const simulation::Score& score : result.scores) {
      csv += fmt::format("{},{},{},{},", conditions, result.strategy, seed++, ScoreCells(score));
      csv += fmt::format("{},{},{},{},{},{}\n", flags.beats, flags.burns, score.paces, score.burns,
                         score.cured, score.turned_away);
    }
  }
  return csv;
}

}  // namespace nexttouch::cli
