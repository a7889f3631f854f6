#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>
#include <fmt/core.h>

#include <numeric>
#include <span>

#include "client/bridge/hub.h"
#include "client/bridge/relay.h"
#include "client/cli/commands/commands.h"
#include "client/cli/commands/steps.h"
#include "client/cli/connection.h"
#include "client/cli/input.h"
#include "client/cli/interrupt.h"
#include "client/cli/output.h"
#include "client/cli/session_flags.h"
#include "client/cli/session_id.h"

namespace nexttouch::cli {
namespace {

constexpr std::uint16_t kUsualPort = 18944;
constexpr std::chrono::milliseconds kPollTime(50);

void NoteLine(const std::string& line) { Note(line); }

void PauseBeforeNextTry(const std::string& cause) {
  Note("The bridge keeps all that it is sent, and tries again: " + cause);
  Pause(std::chrono::seconds(1));
  ThrowIfInterrupted();
}

// The lines of `suggest`, not set in columns. A word for programs goes above them.
std::string WordForViewers(const v1::Proposal& proposal, const std::optional<PatientAxes>& axes) {
  // That word is NOT_FOCAL for a source next door too, which alone would be read as re-entry.
  const bool is_elsewhere = proposal.not_focal_cause() == v1::NOT_FOCAL_CAUSE_SOURCE_ELSEWHERE;
  std::string text = (is_elsewhere ? "Source elsewhere. " : "") + Reason(proposal);
  std::vector<std::string> lines = absl::StrSplit(ToParagraph(proposal, axes), '\n');
  for (std::string& line : std::span(lines).subspan(1)) {
    absl::RemoveExtraAsciiWhitespace(&line);
    text += '\n' + line;
  }
  return text;
}

bridge::PoseSink PassPosesTo(client::CatheterTracker& tracker) {
  return [&tracker](const std::vector<Point>& electrodes) {
    const Point middle = std::accumulate(electrodes.begin(), electrodes.end(), Point{}) /
                         static_cast<double>(electrodes.size());
    tracker.Send(middle, electrodes.size() > 1 ? electrodes : std::vector<Point>());
  };
}

// The last resort of a bridge that has to end without the server.
void NoteUndelivered(const bridge::Change& change) {
  const std::string start = fmt::format("Perhaps not stored, from \"{}\"", change.device);
  if (const auto* readings = std::get_if<bridge::Readings>(&change.content)) {
    for (const auto& [part, withdraws] : feed::ToItems(*readings)) {
      Note(start + (withdraws ? ": the withdrawal of " : ": ") + ToJson(part));
    }
  } else if (const auto* request = std::get_if<bridge::JsonRequest>(&change.content)) {
    Note(start + ": " + request->text);
  } else if (!std::holds_alternative<bridge::Receipt>(change.content)) {
    Note(start + ": a change with no touches");
  }
}

// Until Ctrl-C, and then until the inbox is empty.
void DeliverChanges(bridge::Inbox& inbox, bridge::Relay& relay, bridge::Hub& hub) {
  std::optional<bridge::Change> change;
  try {
    for (bool stopping = false; !stopping || change;) {
      stopping = WasInterrupted();
      if (stopping) hub.StopReading();
      change = inbox.Take(kPollTime);
      if (!change) continue;
      const bridge::Receipt receipt = relay.Deliver(*change);
      hub.Answer(*change, receipt);
      if (!receipt.all_is_well) Note(fmt::format("From \"{}\": {}", change->device, receipt.text));
    }
  } catch (...) {
    hub.StopReading();
    for (; change; change = inbox.Take({})) NoteUndelivered(*change);
    throw;
  }
}

class Bridge : public Command {
 public:
  void Declare(Flags flags) override {
    flags.Add("--listen", listen_, "Wait for peers here (default: 127.0.0.1:18944)")
        .Placeholder("HOST:PORT");
    flags.Add("--connect", connect_, "Call this peer instead, and again whenever the link drops")
        .Placeholder("HOST:PORT");
    flags.Add("--allow-remote", allow_remote_, "Go beyond loopback, with no authentication");
    flags.Add("--allow-zero-crc", intake_.allow_zero_crc,
              "Read a message whose sender has left the CRC at 0, unchecked");
    flags.Add("--catheter", intake_.catheter_device, "Whose poses to follow (default: the first)")
        .Placeholder("DEVICE");
    flags.Add("--lat-device", intake_.lat_device, "Whose STRING messages hold touches")
        .Placeholder("DEVICE");
    flags.Add("--zone-device", intake_.zone_device, "Whose POINT messages list zones to avoid")
        .Placeholder("DEVICE");
    flags.Add("--session", session_id_, "Resume this session; no beat is sent twice")
        .Placeholder("ID");
    flags.Add("--close", close_, "Close the session at Ctrl-C");
    flags.Add("--json", json_, "Print each Step message as a line of JSON");
    DeclareViewFlag(flags, connection_flags_);
    DeclareSessionFlags(flags, session_flags_);
    DeclareReadFlags(flags, intake_.table);
    DeclareConnectionFlags(flags, connection_flags_);
    connection_flags_.outlast_full_disk = true;
  }

  int Run() override {
    formats::Validate(intake_.table);
    const std::optional<SessionStart> start = ReadStart();
    bridge::Endpoint endpoint = OpenEndpoint();
    const Connection connection(connection_flags_);
    const client::Client& client = connection.client();
    client::Session session = start ? StartSession(client, *start)
                                    : client.ResumeSession(FullSessionId(client, session_id_));
    Note("Session " + session.id() +
         (connection.lasting() ? "" : " (temporary: --data-dir DIR or --server keeps a session)"));
    connection.ShowPage(session.id());
    Serve(std::move(endpoint), client, session);
    if (close_) session.Close();
    return 0;
  }

 private:
  // Empty for a session that is resumed.
  [[nodiscard]] std::optional<SessionStart> ReadStart() const {
    if (session_id_.empty()) {
      return MakeSessionStart(session_flags_, ReadAndReport("", formats::Need::kTouches,
                                                            session_flags_.anatomy, intake_.table));
    }
    RequireLastingServer(connection_flags_);
    // The same command line should serve again after a crash, so this is no error.
    if (SaysAnything(session_flags_)) {
      Note("A resumed session keeps its own options, label, zones and anatomy.");
    }
    return std::nullopt;
  }

  [[nodiscard]] bridge::Endpoint OpenEndpoint() const {
    const bool calls = !connect_.empty();
    if (calls && !listen_.empty()) throw UsageError("give --listen or --connect, not both");
    const std::string flag = calls ? "--connect " + connect_ : "--listen " + listen_;
    const std::string given = connect_ + listen_;
    const auto address = wire::ParseAddress(given.empty() ? "127.0.0.1" : given, kUsualPort);
    // A bare number would pass for a host.
    if (!address || (calls && address->port == 0) ||
        address->host.find_first_not_of("0123456789") == std::string::npos) {
      throw UsageError(flag + " is not HOST:PORT");
    }
    if (!address->IsLoopback() && !allow_remote_) {
      throw UsageError(flag +
                       " is beyond loopback. OpenIGTLink has no authentication, so anybody " +
                       "on the way could read or forge touches. Allow that with --allow-remote");
    }
    const std::vector<bridge::SocketAddress> found = bridge::Resolve(*address);
    if (calls) return {{}, found};
    return {bridge::Listen(found.front()), {}};
  }

  void Serve(bridge::Endpoint endpoint, const client::Client& client,
             client::Session& session) const {
    client::CatheterTracker tracker = client.TrackCatheter(session.id());
    bridge::Inbox inbox;
    std::optional<bridge::Hub> hub;
    const auto show = [&](v1::Step step, const bridge::Advice& advice) {
      if (hub) hub->Announce(advice);
      if (json_ && step.request().has_anatomy()) {  // As in the record, a step holds no mesh.
        step.mutable_request()->mutable_anatomy()->clear_vertices_mm();
        step.mutable_request()->mutable_anatomy()->clear_triangles();
      }
      PrintStep(step, json_);
    };
    bridge::Relay relay(client, session, {WordForViewers, show, PauseBeforeNextTry});
    Note(endpoint.listener
             ? "Listening on " + bridge::AddressOf(endpoint.listener).ToString() + " until Ctrl-C"
             : "Calling " + endpoint.callee.front().ToString() + " until Ctrl-C");
    hub.emplace(std::move(endpoint), bridge::Intake(intake_, PassPosesTo(tracker), NoteLine), inbox,
                relay.CurrentAdvice(), NoteLine);
    DeliverChanges(inbox, relay, *hub);
  }

  std::string listen_;
  std::string connect_;
  bool allow_remote_ = false;
  bridge::IntakeOptions intake_;
  std::string session_id_;
  bool close_ = false;
  bool json_ = false;
  SessionFlags session_flags_;
  ConnectionFlags connection_flags_;
};

}  // namespace

void AddBridgeCommand(Flags program) {
  program.AddCommand("bridge", "Link a live procedure over OpenIGTLink",
                     std::make_shared<Bridge>());
}

}  // namespace nexttouch::cli
