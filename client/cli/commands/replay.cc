#include <algorithm>

#include "client/cli/commands/commands.h"
#include "client/cli/commands/play.h"
#include "client/cli/commands/steps.h"
#include "client/cli/connection.h"
#include "client/cli/export/overview.h"
#include "client/cli/export/take_away.h"
#include "client/cli/output.h"

namespace nexttouch::cli {
namespace {

void PrintOutcome(const Record& record) {
  const std::vector<v1::Step>& steps = record.steps;
  Print('\n' + Overview(record) + '\n' +
        ToParagraph(steps.back().proposal(), AxesOf(record.session)));
  const auto finding =
      std::ranges::find(steps, v1::SEARCH_STATUS_LOCATED,
                        [](const v1::Step& step) { return step.proposal().status(); });
  if (finding == steps.end()) return;
  Print("First said \"located\" after " + Tally({steps.begin(), finding + 1}) + '.');
}

class Replay : public Command {
 public:
  void Declare(Flags flags) override {
    flags
        .Add("FILE", script_flags_.path, "A study, or a session's JSON export; - is standard input")
        .Placeholder("")
        .Required();
    flags.Add("--json", json_, "Print each Step message as a line of JSON");
    DeclareTakeAwayFlags(flags, take_away_flags_);
    DeclareViewFlag(flags, connection_flags_);
    DeclarePaceFlag(flags, connection_flags_);
    DeclareScriptFlags(flags, script_flags_);
    DeclareConnectionFlags(flags, connection_flags_);
  }

  int Run() override {
    const TakeAway take_away(take_away_flags_,
                             {script_flags_.path, script_flags_.session.anatomy.path});
    const Script script = LoadScript(script_flags_, formats::Need::kTouches);
    const Connection connection(connection_flags_);
    client::Session session = StartSession(connection.client(), script.start);
    if (connection.lasting()) Note("Session " + session.id());
    connection.ShowPage(session.id());
    const std::size_t taken = CloseAfter(session, [&] {
      connection.Pace();
      return Play(script, session, [&](const v1::Step& step) {
        PrintStep(step, json_);
        connection.Pace();
      });
    });
    if (taken == 0) throw std::runtime_error("the server took none of the touches");
    Record record = FetchRecord(connection.client(), session.id(), /*with_anatomy=*/true);
    record.input = script.input;
    if (!json_ && !record.steps.empty()) PrintOutcome(record);
    take_away.Write(connection.client(), record);
    connection.Linger();
    return 0;
  }

 private:
  bool json_ = false;
  TakeAwayFlags take_away_flags_;
  ScriptFlags script_flags_;
  ConnectionFlags connection_flags_;
};

}  // namespace

void AddReplayCommand(Flags program) {
  program.AddCommand("replay", "Show what would have been proposed at each point of a study",
                     std::make_shared<Replay>());
}

}  // namespace nexttouch::cli
