#include <fmt/core.h>

#include "client/cli/commands/commands.h"
#include "client/cli/experiment/experiment.h"
#include "client/cli/experiment/touch_table.h"
#include "client/cli/output.h"

namespace nexttouch::cli {
namespace {

constexpr v1::Strategy kBaseline = v1::STRATEGY_COUPLED;
constexpr std::uint64_t kTypicalSeed = 2;  // Both strategies need about their median here.

constexpr const char* kAfterword =
    "\nThis is one case. Try another --seed, or `nexttouch study` for a hundred.\n";

// Tells the session all that a lab would know, so that the page has it to show.
void DressForThePage(ExperimentFlags& flags) {
  if (!flags.map_path.empty() || !flags.session.anatomy.path.empty()) return;
  flags.with_anatomy = true;
  if (ChosenProtocol(flags).beats != simulation::Beats::kPaced) flags.informed = true;
  if (!flags.session.zones.empty()) return;
  flags.session.zones = {flags.chamber == "atrium" ? "-30,5,7,6,Phrenic nerve" : "-25,-7,17,6,His"};
}

void SearchBesideBaseline(const Experiment& experiment, const Case& given) {
  const v1::Strategy strategy = ChosenStrategy(experiment.flags());
  const std::string name =
      ToText(strategy) + (experiment.flags().session.strategy.empty() ? " (default)" : "");
  const std::string baseline_name = ToText(kBaseline) + " (the paper's)";
  const simulation::Search baseline = experiment.Search(given, kBaseline).search;
  const TouchTable right(baseline);
  const auto print_row = [&](std::size_t index, const TouchTable& left) {
    Print(RowName(index) + left.Row(index) + " |" + right.Row(index));
  };
  const auto print_step = [&](const simulation::Search& so_far) {
    const TouchTable left(so_far);
    if (so_far.steps.size() == 1) {
      Print(fmt::format("     {:^{}} |{:^{}}", name, left.Header().size(), baseline_name,
                        right.Header().size()));
      Print(kRowNamesHeader + left.Header() + " |" + right.Header());
    }
    print_row(so_far.steps.size() - 1, left);
  };
  const simulation::Search search = experiment.Search(given, strategy, print_step).search;
  for (std::size_t index = search.steps.size(); index < baseline.steps.size(); ++index) {
    print_row(index, TouchTable(search));
  }
  Print(kAfterword);
  Print(fmt::format("{}:\n{}\n\n{}:\n{}", baseline_name, Ending(baseline), name, Ending(search)));
}

void SearchAlone(const Experiment& experiment, const Case& given) {
  const auto print_step = [&](const simulation::Search& so_far) {
    PrintLatestRow(so_far, experiment.protocol().beats);
  };
  const Experiment::Run run =
      experiment.Search(given, ChosenStrategy(experiment.flags()), print_step);
  Print(kAfterword);
  Print(Ending(run.search));
}

class Demo : public Command {
 public:
  void Declare(Flags flags) override {
    flags_.noise = "noisy";
    flags_.seed = kTypicalSeed;
    DeclareViewFlag(flags, flags_.connection);
    DeclarePaceFlag(flags, flags_.connection);
    DeclareExperimentFlags(flags, flags_);
  }

  int Run() override {
    if (flags_.connection.view) DressForThePage(flags_);
    const Experiment experiment(flags_);
    const Case given = experiment.MakeCase(flags_.seed);
    Print("Research software, not a medical device.\n\n" + experiment.Description());
    Print(TouchTableKey(experiment.protocol()) + '\n');
    if (NeedsPosterior(experiment.protocol())) {
      SearchAlone(experiment, given);
    } else {
      SearchBesideBaseline(experiment, given);
    }
    experiment.connection().Linger();
    return 0;
  }

 private:
  ExperimentFlags flags_;
};

}  // namespace

void AddDemoCommand(Flags program) {
  program.AddCommand("demo", "Find a simulated focus, beside the paper's method; needs no files",
                     std::make_shared<Demo>());
}

}  // namespace nexttouch::cli
