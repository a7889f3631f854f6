#include <fmt/core.h>

#include "client/cli/commands/commands.h"
#include "client/cli/commands/steps.h"
#include "client/cli/connection.h"
#include "client/cli/input.h"
#include "client/cli/output.h"
#include "client/cli/session_flags.h"
#include "nexttouch/wire/convert.h"

namespace nexttouch::cli {
namespace {

struct Outcome {
  v1::Proposal last;
  std::size_t touches = 0;
  std::size_t touches_until_located = 0;  // 0 if it never was.
};

class Replay : public Command {
 public:
  void Declare(Flags flags) override {
    flags.Add("FILE", path_, "A recorded study; - is standard input").Placeholder("").Required();
    flags.Add("--json", json_, "Print each Step message as a line of JSON");
    flags.Add("--no-anatomy", no_anatomy_, "Leave out the surface that comes with the study");
    DeclareViewFlag(flags, connection_flags_);
    DeclarePaceFlag(flags, connection_flags_);
    DeclareSessionFlags(flags, session_flags_);
    DeclareReadFlags(flags, read_options_);
    DeclareConnectionFlags(flags, connection_flags_);
  }

  int Run() override {
    const auto recording = ReadAndReport(path_, formats::Need::kTouches, read_options_);
    v1::CreateSessionRequest request = MakeSessionRequest(session_flags_, read_options_);
    if (!request.has_anatomy() && !no_anatomy_ && !recording.mesh.triangles.empty()) {
      *request.mutable_anatomy() = wire::ToWire(recording.mesh);
      Note("  Its surface is the session's anatomy.");
    }
    const Connection connection(connection_flags_);
    client::Session session = connection.client().CreateSession(request);
    if (connection.lasting()) Note("Session " + session.id());
    connection.ShowPage(session.id());
    const Outcome outcome =
        CloseAfter(session, [&] { return SendAll(connection, session, recording); });
    if (outcome.touches == 0) throw std::runtime_error("the server took none of the touches");
    if (!json_) PrintOutcome(outcome);
    connection.Linger();
    return 0;
  }

 private:
  Outcome SendAll(const Connection& connection, client::Session& session,
                  const formats::Recording& recording) const {
    Outcome outcome;
    for (const auto& beat : formats::Beats(recording)) {
      connection.Pace();
      const auto step = SendAndPrint(session, ToRequest(beat), json_);
      if (!step) continue;
      outcome.last = step->proposal();
      outcome.touches += beat.size();
      if (outcome.touches_until_located == 0 &&
          outcome.last.status() == v1::SEARCH_STATUS_LOCATED) {
        outcome.touches_until_located = outcome.touches;
      }
    }
    return outcome;
  }

  static void PrintOutcome(const Outcome& outcome) {
    Print("\n" + ToParagraph(outcome.last));
    if (outcome.touches_until_located == 0) return;
    Print(fmt::format("First said \"located\" after {} of {} touches.",
                      outcome.touches_until_located, outcome.touches));
  }

  std::string path_;
  bool json_ = false;
  bool no_anatomy_ = false;
  SessionFlags session_flags_;
  formats::ReadOptions read_options_;
  ConnectionFlags connection_flags_;
};

}  // namespace

void AddReplayCommand(Flags program) {
  program.AddCommand("replay", "Show what would have been proposed at each point of a study",
                     std::make_shared<Replay>());
}

}  // namespace nexttouch::cli
