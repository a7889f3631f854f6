#include <fmt/core.h>
#include <unistd.h>

#include <cmath>
#include <cstdio>

#include "client/cli/commands/commands.h"
#include "client/cli/experiment/distance_plot.h"
#include "client/cli/experiment/experiment.h"
#include "client/cli/experiment/json_report.h"
#include "client/cli/experiment/path_picture.h"
#include "client/cli/experiment/statistics.h"
#include "client/cli/output.h"

namespace nexttouch::cli {
namespace {

using Runs = std::vector<simulation::Search>;

// Shows only on a terminal, and wipes itself.
class ProgressBar {
 public:
  explicit ProgressBar(std::size_t total) : total_(total) {}
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() { Draw(""); }

  void Show(std::size_t done) const {
    constexpr std::size_t kWidth = 40;
    const std::string bar(kWidth * done / total_, '#');
    Draw(fmt::format("[{:{}}] {} of {} runs", bar, kWidth, done, total_).c_str());
  }

 private:
  static void Draw(const char* line) {
    if (isatty(STDERR_FILENO) != 0) std::fprintf(stderr, "\r%s\033[K", line);
  }

  std::size_t total_;
};

std::string TouchesCell(const Percentiles& touches) {
  const auto text = [](double count) {
    return std::isinf(count) ? fmt::format(">{}", simulation::kMaxTouches)
                             : fmt::format("{}", count);
  };
  return fmt::format("{:>6}{:>6}{:>6}", text(touches.median), text(touches.p75), text(touches.p90));
}

std::string LengthCell(const Percentiles& mm) {
  return fmt::format("{:6.1f}{:6.1f}{:6.1f}", mm.median, mm.p75, mm.p90);
}

std::string ShareCell(std::size_t count, std::size_t runs) {
  return fmt::format("{} of {}", count, runs);
}

// A column for each strategy.
void PrintTable(const std::vector<StrategyResult>& results) {
  using Result = const StrategyResult&;
  const auto row = [&](const std::string& name, const std::function<std::string(Result)>& cell) {
    std::string line = fmt::format("{:20}", name);
    for (Result result : results) line += fmt::format("{:>20}", cell(result));
    Print(line);
  };
  row("", [](Result r) { return r.strategy; });
  row("Reached", [](Result r) { return ShareCell(r.reached, r.runs); });
  row("Said \"located\"", [](Result r) { return ShareCell(r.located, r.runs); });
  Print("");
  row("", [](Result) { return "median  75th  90th"; });
  row("Touches to reach", [](Result r) { return TouchesCell(r.touches_to_reach); });
  row("Touches to locate",
      [](Result r) { return r.located > 0 ? TouchesCell(r.touches_to_locate) : "-"; });
  row("Error then (mm)",
      [](Result r) { return r.located > 0 ? LengthCell(r.located_error_mm) : "-"; });
  Print("\nDistance to the source (mm)");
  for (const std::size_t touch : {0, 1, 2, 3, 5, 7, 10, 15, 20, 30, 40, 60}) {
    row(touch == 0 ? "  at the start" : fmt::format("  touch {}", touch),
        [&](Result r) { return LengthCell(r.distance_mm[touch]); });
  }
}

class Study : public Command {
 public:
  void Declare(Flags flags) override {
    flags.Add("--runs", run_count_, "Searches for each strategy, from --seed up").Within(1, 10'000);
    flags.Add("--strategy", strategies_, "The strategies to compare").OneOf(StrategyNames());
    flags.Add("--json", json_, "Print JSON instead of the table");
    flags.Add("--plot", plot_path_, "Plot distance against touches").Placeholder("FILE.svg");
    flags.Add("--picture", picture_path_, "Draw the first strategy's first run over the map")
        .Placeholder("FILE.svg");
    DeclareExperimentFlags(flags, flags_, StrategyFlag::kLeftToCommand);
  }

  int Run() override {
    const Experiment experiment(flags_);
    const std::vector<Runs> runs = SearchAll(experiment);
    std::vector<StrategyResult> results;
    results.reserve(runs.size());
    for (std::size_t i = 0; i < runs.size(); ++i) {
      results.push_back(Summarize(strategies_[i], runs[i]));
    }

    const std::string caption = fmt::format("{}\nRuns: {} for each strategy, from seed {}.",
                                            experiment.Description(), run_count_, flags_.seed);
    if (json_) {
      Print(StudyJson(experiment, flags_.seed, results));
    } else {
      Print(caption + '\n');
      PrintTable(results);
    }
    if (!plot_path_.empty()) WriteFile(plot_path_, DistancePlot(results, caption));
    if (!picture_path_.empty()) {
      WriteFile(picture_path_, PathPicture(experiment, experiment.MakeCase(flags_.seed),
                                           StrategyNamed(strategies_.front()), runs[0][0]));
    }
    if (!json_ && plot_path_.empty()) Note("To draw this, add --plot FILE.svg.");
    return 0;
  }

 private:
  // Every strategy meets the same cases.
  [[nodiscard]] std::vector<Runs> SearchAll(const Experiment& experiment) const {
    std::vector<Runs> runs(strategies_.size());
    const ProgressBar progress(run_count_);
    for (std::uint32_t done = 0; done < run_count_; ++done) {
      progress.Show(done);
      const Case given = experiment.MakeCase(flags_.seed + done);
      for (std::size_t i = 0; i < runs.size(); ++i) {
        Experiment::Run run = experiment.Search(given, StrategyNamed(strategies_[i]));
        // Hundreds of these would bury a shared server's real sessions.
        experiment.connection().client().DeleteSession(run.session_id);
        runs[i].push_back(std::move(run.search));
      }
    }
    return runs;
  }

  ExperimentFlags flags_;
  std::uint32_t run_count_ = 100;
  std::vector<std::string> strategies_{"posterior", "coupled", "simple"};
  bool json_ = false;
  std::string plot_path_;
  std::string picture_path_;
};

}  // namespace

void AddStudyCommand(Flags program) {
  program.AddCommand("study", "Compare the strategies over many simulated searches",
                     std::make_shared<Study>());
}

}  // namespace nexttouch::cli
