#include <fmt/core.h>

#include "client/cli/commands/commands.h"
#include "client/cli/experiment/experiment.h"
#include "client/cli/experiment/touch_table.h"
#include "client/cli/output.h"

namespace nexttouch::cli {
namespace {

constexpr v1::Strategy kBaseline = v1::STRATEGY_COUPLED;
constexpr std::uint64_t kTypicalSeed = 2;  // Both strategies need about their median here.

void PrintRow(std::size_t touch, const TouchTable& left, const TouchTable& right) {
  Print(RowName(touch) + left.Row(touch) + " |" + right.Row(touch));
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
    // The page can only draw a chamber that the session was given.
    const bool built_in = flags_.map_path.empty() && flags_.session.anatomy_path.empty();
    if (flags_.connection.view && built_in) flags_.with_anatomy = true;

    const Experiment experiment(flags_);
    const Case given = experiment.MakeCase(flags_.seed);
    const v1::Strategy strategy = ChosenStrategy(flags_);
    const std::string name =
        ToText(strategy) + (flags_.session.strategy.empty() ? " (default)" : "");
    const std::string baseline_name = ToText(kBaseline) + " (the paper's)";
    Print("Research software, not a medical device.\n\n" + experiment.Description());
    Print(TouchTableKey() + '\n');

    const simulation::Search baseline = experiment.Search(given, kBaseline).search;
    const TouchTable right(baseline);
    const auto print_step = [&](const simulation::Search& so_far) {
      const TouchTable left(so_far);
      if (so_far.steps.size() == 1) {
        Print(fmt::format("     {:^{}} |{:^{}}", name, left.Header().size(), baseline_name,
                          right.Header().size()));
        Print("touch" + left.Header() + " |" + right.Header());
      }
      PrintRow(so_far.steps.size() - 1, left, right);
    };
    const simulation::Search search = experiment.Search(given, strategy, print_step).search;
    for (std::size_t touch = search.steps.size(); touch < baseline.steps.size(); ++touch) {
      PrintRow(touch, TouchTable(search), right);
    }

    Print("\nThis is one case. Try another --seed, or `nexttouch study` for a hundred.");
    Print(
        fmt::format("\n{}:\n{}\n\n{}:\n{}", baseline_name, Ending(baseline), name, Ending(search)));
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
