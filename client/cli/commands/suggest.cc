#include <fmt/core.h>

#include <map>

#include "client/cli/commands/commands.h"
#include "client/cli/commands/script.h"
#include "client/cli/connection.h"
#include "client/cli/export/present.h"
#include "client/cli/export/take_away.h"
#include "client/cli/output.h"

namespace nexttouch::cli {
namespace {

void PrintAdvice(const std::vector<v1::Step>& steps, const std::vector<StandingTouch>& standing) {
  const v1::Proposal& proposal = steps.back().proposal();
  const Present present(steps);
  Print(ToParagraph(proposal));
  std::map<TouchId, std::string> causes;
  for (const TouchId id : proposal.distrusted_touch_ids()) causes[id] = "";
  for (const v1::Doubt& doubt : proposal.doubts())
    causes[doubt.touch_id()] = ": " + ToText(doubt.cause());
  for (const StandingTouch& entry : standing) {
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
    flags.Add("FILE", script_flags_.path, "The touches so far; - is standard input")
        .Placeholder("")
        .Required();
    flags.Add("--json", json_, "Print the Proposal message as JSON");
    DeclareTakeAwayFlags(flags, take_away_flags_);
    DeclareViewFlag(flags, connection_flags_);
    DeclareScriptFlags(flags, script_flags_);
    DeclareConnectionFlags(flags, connection_flags_);
  }

  int Run() override {
    const TakeAway take_away(take_away_flags_,
                             {script_flags_.path, script_flags_.session.anatomy.path});
    const Script script = LoadScript(script_flags_);
    const Connection connection(connection_flags_);
    client::Session session = StartSession(connection.client(), script.start);
    // Beat by beat, so that the advice is what a live session would have given by now.
    const std::vector<v1::Step> steps = CloseAfter(session, [&] { return Play(script, session); });
    const std::vector<StandingTouch> standing = StandingTouches(steps);
    if (steps.empty() || !steps.back().proposal().has_next_touch()) {
      throw std::runtime_error(
          fmt::format("advice takes at least 3 touches, and {} could be used", standing.size()));
    }

    if (json_) {
      Print(ToJson(steps.back().proposal()));
    } else {
      PrintAdvice(steps, standing);
    }
    take_away.Write(connection.client(), session.id());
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
  program.AddCommand("suggest", "Read a file of touches and say where to touch next",
                     std::make_shared<Suggest>());
}

}  // namespace nexttouch::cli
