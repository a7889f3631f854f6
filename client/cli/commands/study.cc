#include <fmt/core.h>

#include "client/cli/commands/commands.h"
#include "client/cli/experiment/distance_plot.h"
#include "client/cli/experiment/experiment.h"
#include "client/cli/experiment/json_report.h"
#include "client/cli/experiment/study_tables.h"
#include "client/cli/file_name.h"
#include "client/cli/output.h"
#include "client/cli/progress.h"

namespace nexttouch::cli {
namespace {

using Runs = std::vector<simulation::Search>;

class Study : public Command {
 public:
  void Declare(Flags flags) override {
    flags.Add("--runs", run_count_, "Searches for each strategy, from --seed up").Within(1, 10'000);
    flags
        .Add("--strategy", strategies_,
             "The strategies to compare (default: all that can run the case)")
        .OneOf(StrategyNames());
    flags.Add("--json", json_, "Print JSON instead of the table");
    flags.Add("--output", rows_path_, "Write a row for each run; - prints only those")
        .Placeholder("FILE.csv");
    flags.Add("--plot", plot_path_, "Plot distance against beats").Placeholder("FILE.svg");
    flags.Add("--picture", picture_path_, "Draw the first strategy's first run over the map")
        .Placeholder("FILE.svg");
    DeclareExperimentFlags(flags, flags_, StrategyFlag::kLeftToCommand);
  }

  int Run() override {
    CheckOutputName("--output", rows_path_, {".csv", ".txt"});
    CheckOutputName("--plot", plot_path_, {".svg"});
    CheckOutputName("--picture", picture_path_, {".svg"});
    ProtectInputs({rows_path_, plot_path_, picture_path_},
                  {flags_.map_path, flags_.session.anatomy.path});
    if (json_ && rows_path_ == "-") throw UsageError("give --json or --output -, not both");
    ChooseStrategies();
    const Experiment experiment(flags_);
    if (!plot_path_.empty() && experiment.MakeCase(flags_.seed).map.source.empty()) {
      throw UsageError("--plot shows the distance to the source, and this heart has none in reach");
    }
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
    } else if (rows_path_ != "-") {
      Print(caption + "\n\n" + SummaryTable(results, flags_.burns));
    }
    if (!rows_path_.empty()) WriteFile(rows_path_, RunsCsv(experiment, results));
    if (!plot_path_.empty()) WriteFile(plot_path_, DistancePlot(results, caption));
    if (!picture_path_.empty()) {
      WriteFile(picture_path_,
                Picture(experiment.SceneOf(experiment.MakeCase(flags_.seed),
                                           StrategyNamed(strategies_.front()), runs[0][0])));
    }
    if (!json_ && (rows_path_ + plot_path_).empty()) {
      Note("--output FILE.csv gives a row for each run, and --plot FILE.svg draws the distances.");
    }
    return 0;
  }

 private:
  void ChooseStrategies() {
    if (strategies_.empty()) {
      strategies_ = {"posterior", "coupled", "simple"};
      if (NeedsPosterior(ChosenProtocol(flags_))) strategies_.resize(1);
    }
    for (const std::string& name : strategies_) CheckProtocol(flags_, StrategyNamed(name));
  }

  // Every strategy meets the same cases.
  [[nodiscard]] std::vector<Runs> SearchAll(const Experiment& experiment) const {
    std::vector<Runs> runs(strategies_.size());
    Progress progress(run_count_, "run");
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
  std::vector<std::string> strategies_;
  bool json_ = false;
  std::string rows_path_;
  std::string plot_path_;
  std::string picture_path_;
};

}  // namespace

void AddStudyCommand(Flags program) {
  program.AddCommand("study", "Compare the strategies over many simulated searches",
                     std::make_shared<Study>());
}

}  // namespace nexttouch::cli
