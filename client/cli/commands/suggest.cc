#include <fmt/core.h>

#include <map>

#include "client/cli/commands/commands.h"
#include "client/cli/connection.h"
#include "client/cli/input.h"
#include "client/cli/interrupt.h"
#include "client/cli/output.h"
#include "client/cli/session_flags.h"

namespace nexttouch::cli {
namespace {

struct Advice {
  v1::Proposal proposal;
  std::map<TouchId, formats::RecordedTouch> touches;
};

std::string Describe(const formats::RecordedTouch& recorded) {
  return fmt::format("{}{}LAT {:g} ms at {}", recorded.label, recorded.label.empty() ? "" : ", ",
                     recorded.touch.lat_ms, ToText(recorded.touch.position));
}

// Beat by beat, so that the advice is what a live session would have given by now.
Advice SendAll(client::Session& session, const formats::Recording& recording) {
  Advice advice;
  for (const std::vector<formats::RecordedTouch>& beat : formats::Beats(recording)) {
    ThrowIfInterrupted();
    v1::GuideRequest request;
    for (const formats::RecordedTouch& recorded : beat) {
      *request.add_touches() = client::MakeTouch(recorded.touch, recorded.label);
    }
    try {
      const v1::GuideResponse response = session.Send(request);
      advice.proposal = response.proposal();
      for (int i = 0; i < response.touch_ids_size(); ++i) {
        advice.touches[response.touch_ids(i)] = beat.at(i);
      }
    } catch (const client::Error& error) {
      if (error.code() != client::ErrorCode::kRejected) throw;
      Note(fmt::format("Skipped the beat that starts with {}: {}", Describe(beat.front()),
                       error.what()));
    }
  }
  return advice;
}

class Suggest : public Command {
 public:
  void Declare(Flags flags) override {
    flags.Add("FILE", path_, "The touches so far; - is standard input").Placeholder("").Required();
    flags.Add("--json", json_, "Print the Proposal message as JSON");
    DeclareSessionFlags(flags, session_flags_);
    DeclareReadFlags(flags, read_options_);
    DeclareConnectionFlags(flags, connection_flags_);
  }

  int Run() override {
    const auto recording = ReadAndReport(path_, formats::Need::kTouches, read_options_);
    const v1::CreateSessionRequest request = MakeSessionRequest(session_flags_, read_options_);
    const Connection connection(connection_flags_);
    client::Session session = connection.client().CreateSession(request);
    const Advice advice = CloseAfter(session, [&] { return SendAll(session, recording); });
    if (!advice.proposal.has_next_touch()) {
      throw std::runtime_error(fmt::format("advice takes at least 3 touches, and {} could be used",
                                           advice.touches.size()));
    }

    if (json_) {
      Print(ToJson(advice.proposal));
      return 0;
    }
    Print(ToParagraph(advice.proposal));
    for (const TouchId id : advice.proposal.distrusted_touch_ids()) {
      Print(fmt::format("  touch {}: {}", id, Describe(advice.touches.at(id))));
    }
    return 0;
  }

 private:
  std::string path_;
  bool json_ = false;
  SessionFlags session_flags_;
  formats::ReadOptions read_options_;
  ConnectionFlags connection_flags_;
};

}  // namespace

void AddSuggestCommand(Flags program) {
  program.AddCommand("suggest", "Read a file of touches and say where to touch next",
                     std::make_shared<Suggest>());
}

}  // namespace nexttouch::cli
