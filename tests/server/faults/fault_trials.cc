// Runs the real store and sessions on a disk that fails, and checks what is left each time.
//
//   fault_trials failures EVERY [--synchronous-off]
//     Fails one operation after another of a short run (every one, if EVERY is 1): as an I/O error
//     and as a full disk, once and several times over. The power is cut soon after.
//   fault_trials power-cuts COUNT [FIRST_SEED] [--synchronous-off]
//     Cuts the power under three threads of clients, with kills in between.
//
// Half of the trials start from a database of schema 1. A seed fixes the load and the faults,
// though not how the threads interleave. The files go under $TMPDIR, and a RAM disk is quickest. It
// exits with 1 if a promise was broken.

#include <unistd.h>

#include <array>
#include <cstdio>
#include <exception>
#include <functional>
#include <string>
#include <vector>

#include "tests/server/faults/platter.h"
#include "tests/server/faults/trial.h"

namespace nexttouch::faults {
namespace {

namespace fs = std::filesystem;

class Campaign {
 public:
  explicit Campaign(bool synchronous_off) : synchronous_off_(synchronous_off) {}
  ~Campaign() {
    std::error_code ignored;
    remove_all(scratch_, ignored);
  }
  Campaign(const Campaign&) = delete;
  Campaign& operator=(const Campaign&) = delete;

  void FailInTurn(std::int64_t every) {
    const Plan deleted =
        MakePlan("deleted", {.steps = 3, .steps_per_shell = 2, .ending_actions = 2});
    const Plan kept = MakePlan("kept", {.steps = 5, .steps_per_shell = 4});
    for (const bool migrates : {false, true}) {
      const std::int64_t operations = CountOperations(SetUp(0, migrates, {&deleted, &kept}));
      std::printf("%s: %ld operations\n", migrates ? "from schema 1" : "from nothing", operations);
      for (std::int64_t turn = 0; turn < 4 * operations; turn += every) {
        const Schedule schedule{.fail_at = turn / 4,
                                .failures = turn % 2 == 0 ? 1 : 5,
                                .as_full_disk = turn % 4 >= 2,
                                .halt_at = turn / 4 + 1 + static_cast<int>(Random(turn)() % 150),
                                .checkpoint_pages = kFewPages};
        Try(SetUp(turn, migrates, {&deleted, &kept}),
            [&](Trial& trial) { CutPower(trial, trial.Run(schedule)); });
      }
    }
  }

  void CutAtRandom(std::int64_t count, std::uint64_t first_seed) {
    const std::array plans{
        MakePlan("closed", {.steps = 20, .steps_per_shell = 6, .ending_actions = 1}),
        MakePlan("deleted", {.steps = 12, .steps_per_shell = 5, .ending_actions = 2}),
        MakePlan("long", {.steps = 40, .steps_per_shell = 9}),
        MakePlan("thinned", {.steps = 75, .steps_per_shell = 1}),
        MakePlan("in parts",
                 {.steps = 6, .steps_per_shell = 4, .shell_columns = 110, .ending_actions = 2}),
        MakePlan("posterior",
                 {.strategy = StrategyKind::kPosterior, .steps = 6, .steps_per_shell = 4})};
    for (std::uint64_t seed = first_seed; cuts_ < count && violations_ < count; ++seed) {
      Random random(seed);
      TrialSetup setup = SetUp(seed, seed % 2 == 1, {});
      setup.threads = 3;
      for (std::size_t i = 0; i < plans.size(); ++i) {
        if (i < 3 || random() % 4 == 0) setup.plans.push_back(&plans.at(i));
      }
      Try(setup, [&](Trial& trial) {
        for (auto end = Trial::End::kHaltedLater; end != Trial::End::kFinished && cuts_ < count;) {
          end = trial.Run({.halt_at = static_cast<int>(random() % (random() % 3 == 0 ? 60 : 600)),
                           .checkpoint_pages = random() % 2 == 0 ? kFewPages : 1'000});
          if (random() % 5 == 0) {
            ++kills_;
          } else {
            CutPower(trial, end);
          }
        }
      });
    }
  }

  // Returns the exit code.
  [[nodiscard]] int Report() const {
    std::printf(
        "%ld trials, %ld power cuts (%ld during a start, %ld after a stop), %ld kills, "
        "%zu actions acknowledged\n%ld violations\n",
        trials_, cuts_, cuts_in_start_, cuts_after_stop_, kills_, acknowledged_, violations_);
    return violations_ == 0 ? 0 : 1;
  }

 private:
  static constexpr int kFewPages = 30;

  [[nodiscard]] TrialSetup SetUp(std::uint64_t seed, bool migrates,
                                 std::vector<const Plan*> plans) const {
    TrialSetup setup{.directory = scratch_ / "data",
                     .plans = std::move(plans),
                     .seed = seed,
                     .synchronous_off = synchronous_off_};
    if (!migrates) return setup;
    setup.database = NEXTTOUCH_SCHEMA_1_FILE;
    for (const Plan& plan : stored_plans_) setup.plans.push_back(&plan);
    return setup;
  }

  static std::int64_t CountOperations(const TrialSetup& setup) {
    Trial trial(setup);
    trial.Run({.checkpoint_pages = kFewPages});
    return trial.disk().operations();
  }

  void CutPower(Trial& trial, Trial::End end) {
    trial.disk().CutPower();
    ++cuts_;
    cuts_in_start_ += end == Trial::End::kHaltedInStart ? 1 : 0;
    cuts_after_stop_ += end == Trial::End::kFinished ? 1 : 0;
  }

  void Try(const TrialSetup& setup, const std::function<void(Trial&)>& harm) {
    Trial trial(setup);
    ++trials_;
    try {
      harm(trial);
      trial.Finish();
    } catch (const std::exception& error) {
      if (++violations_ <= 10) std::printf("seed %lu: %s\n", setup.seed, error.what());
    }
    acknowledged_ += trial.acknowledged();
  }

  const bool synchronous_off_;
  const fs::path scratch_ =
      canonical(fs::temp_directory_path()) / ("nexttouch-faults-" + std::to_string(getpid()));
  const std::vector<Plan> stored_plans_ = ReadPlans(NEXTTOUCH_SCHEMA_1_FILE, scratch_ / "stored");

  std::int64_t trials_ = 0;
  std::int64_t cuts_ = 0;
  std::int64_t cuts_in_start_ = 0;
  std::int64_t cuts_after_stop_ = 0;
  std::int64_t kills_ = 0;
  std::size_t acknowledged_ = 0;
  std::int64_t violations_ = 0;
};

int Main(std::vector<std::string> words) {
  const bool synchronous_off = std::erase(words, "--synchronous-off") > 0;
  const bool failures = words.size() == 2 && words[0] == "failures";
  const bool cuts = (words.size() == 2 || words.size() == 3) && words[0] == "power-cuts";
  if ((!failures && !cuts) || std::stol(words[1]) < 1) {
    std::fputs(
        "usage: fault_trials failures EVERY | power-cuts COUNT [FIRST_SEED] "
        "[--synchronous-off]\n",
        stderr);
    return 2;
  }
  Campaign campaign(synchronous_off);
  if (failures) {
    campaign.FailInTurn(std::stol(words[1]));
  } else {
    campaign.CutAtRandom(std::stol(words[1]), words.size() == 3 ? std::stoul(words[2]) : 0);
  }
  return campaign.Report();
}

}  // namespace
}  // namespace nexttouch::faults

int main(int argc, char** argv) {
  try {
    return nexttouch::faults::Main({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 2;
  }
}
