#include <fmt/core.h>

#include "client/cli/commands/commands.h"
#include "client/cli/experiment/experiment.h"
#include "client/cli/experiment/json_report.h"
#include "client/cli/experiment/touch_table.h"
#include "client/cli/export/take_away.h"
#include "client/cli/output.h"

namespace nexttouch::cli {
namespace {

class Simulate : public Command {
 public:
  void Declare(Flags flags) override {
    flags.Add("--json", json_, "Print the whole search as JSON");
    DeclareTakeAwayFlags(flags, take_away_flags_);
    DeclareViewFlag(flags, flags_.connection);
    DeclarePaceFlag(flags, flags_.connection);
    DeclareExperimentFlags(flags, flags_);
  }

  int Run() override {
    const TakeAway take_away(take_away_flags_, {flags_.map_path, flags_.session.anatomy.path});
    const Experiment experiment(flags_);
    const Case given = experiment.MakeCase(flags_.seed);
    const v1::Strategy strategy = ChosenStrategy(flags_);
    if (!json_) {
      Print(fmt::format("{}\nStrategy: {}. Seed: {}.\n{}\n", experiment.Description(),
                        ToText(strategy), given.seed, TouchTableKey(experiment.protocol())));
    }
    const Experiment::Run run = experiment.Search(given, strategy, [&](const auto& so_far) {
      if (!json_) PrintLatestRow(so_far, experiment.protocol().beats);
    });
    Print(json_ ? SearchJson(experiment, given, strategy, run) : '\n' + Ending(run.search));
    take_away.Write(experiment.connection().client(), run.session_id,
                    experiment.SceneOf(given, strategy, run.search));
    experiment.connection().Linger();
    return 0;
  }

 private:
  ExperimentFlags flags_;
  bool json_ = false;
  TakeAwayFlags take_away_flags_;
};

}  // namespace

void AddSimulateCommand(Flags program) {
  program.AddCommand("simulate", "Search one map with a simulated operator",
                     std::make_shared<Simulate>());
}

}  // namespace nexttouch::cli
