#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "client/cli/commands/commands.h"
#include "client/cli/commands/play.h"
#include "client/cli/connection.h"
#include "client/cli/export/overview.h"
#include "client/cli/export/present.h"
#include "client/cli/export/take_away.h"
#include "client/cli/output.h"

namespace nexttouch::cli {
namespace {

void PrintDistrusted(const std::vector<v1::Step>& steps) {
  const v1::Proposal& proposal = steps.back().proposal();
  const auto& ids = proposal.distrusted_touch_ids();
  std::map<TouchId, std::string> causes;
  for (int i = 0; i < std::min(ids.size(), kMostDistrustedShown); ++i) causes[ids[i]] = "";
  for (const v1::Doubt& doubt : proposal.doubts()) {
    if (causes.contains(doubt.touch_id())) causes[doubt.touch_id()] = ": " + ToText(doubt.cause());
  }
  const Present present(steps);
  for (const StandingTouch& entry : StandingTouches(steps)) {
    const auto cause = causes.find(entry.touch.id());
    if (cause == causes.end()) continue;
    Print(fmt::format("  touch {}: {}{}{}", cause->first, ToText(entry.touch),
                      present.IsBeforeAChange(cause->first) ? ", as sent before a change" : "",
                      cause->second));
  }
}

class Suggest : public Command {
 public:
  void Declare(Flags flags) override {
    flags
        .Add("FILE", script_flags_.path,
             "Touches, paces, or a surface with LAT; - is standard input")
        .Placeholder("")
        .Required();
    flags.Add("--json", json_, "Print the Proposal message as JSON");
    flags.Add("--interpolated", script_flags_.interpolated,
              "The rows are a surface's vertices, and not readings");
    DeclareTakeAwayFlags(flags, take_away_flags_);
    DeclareViewFlag(flags, connection_flags_);
    DeclareScriptFlags(flags, script_flags_);
    DeclareConnectionFlags(flags, connection_flags_);
  }

  int Run() override {
    const TakeAway take_away(take_away_flags_,
                             {script_flags_.path, script_flags_.session.anatomy.path});
    const Script script = LoadScript(script_flags_, formats::Need::kTouchesOrTimes);
    const Connection connection(connection_flags_);
    client::Session session = StartSession(connection.client(), script.start);
    CloseAfter(session, [&] { return PlayAtOnce(script, connection.client(), session); });
    Record record = FetchRecord(connection.client(), session.id(), /*with_anatomy=*/true);
    record.input = script.input;
    if (record.steps.empty() || !record.steps.back().proposal().has_next_touch()) {
      throw std::runtime_error(
          "advice takes at least 3 touches, or 3 paces with the posterior strategy, and this file "
          "gave " +
          Tally(record.steps));
    }

    const v1::Proposal& proposal = record.steps.back().proposal();
    if (json_) {
      Print(ToJson(proposal));
    } else {
      Print(Overview(record) + '\n' + ToParagraph(proposal, AxesOf(record.session)));
      PrintDistrusted(record.steps);
    }
    take_away.Write(connection.client(), record);
    connection.ShowPage(session.id());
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

void AddSuggestCommand(Flags program) {
  program.AddCommand("suggest",
                     "Read a map, and say where the source may be and where to touch next",
                     std::make_shared<Suggest>());
}

}  // namespace nexttouch::cli
