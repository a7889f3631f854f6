#include <fmt/core.h>
#include <google/protobuf/util/time_util.h>

#include <algorithm>
#include <limits>

#include "client/cli/commands/commands.h"
#include "client/cli/commands/steps.h"
#include "client/cli/connection.h"
#include "client/cli/export/overview.h"
#include "client/cli/export/take_away.h"
#include "client/cli/interrupt.h"
#include "client/cli/output.h"
#include "client/cli/session_id.h"
#include "nexttouch/wire/convert.h"

namespace nexttouch::cli {
namespace {

std::string ToSecond(google::protobuf::Timestamp time) {
  time.clear_nanos();
  return google::protobuf::util::TimeUtil::ToString(time);
}

const char* StateOf(const v1::Session& session) {
  if (session.damaged()) return "damaged";
  return session.closed() ? "closed" : "open";
}

std::string AnatomyText(const v1::Session& session) {
  if (!session.has_anatomy()) return "no";
  const std::uint64_t since = session.anatomy_sequence();
  return since == 0 ? "yes" : fmt::format("yes, as sent at step {}", since);
}

// A command on the sessions that a server, or a data directory, already holds.
class SessionsCommand : public Command {
 public:
  void Declare(Flags flags) final {
    DeclareOwn(flags);
    DeclareConnectionFlags(flags, connection_flags_);
  }

  int Run() final {
    RequireLastingServer(connection_flags_);
    RunOn(Connection(connection_flags_).client());
    return 0;
  }

 protected:
  [[nodiscard]] bool has_private_server() const { return connection_flags_.server.empty(); }

  static Flag DeclareId(Flags& flags, std::string& id) {
    return flags.Add("ID", id, "The session, or its first 8 characters or more").Placeholder("");
  }

 private:
  virtual void DeclareOwn(Flags& flags) = 0;
  virtual void RunOn(const client::Client& client) = 0;

  ConnectionFlags connection_flags_;
};

class List : public SessionsCommand {
  void DeclareOwn(Flags& flags) override {
    flags.Add("--label", filter_.label, "Only those with exactly this label");
    flags.Add("--state", state_, "Only the open ones, or the closed").OneOf({"open", "closed"});
    flags.Add("--limit", limit_, "Only this many of the newest");
    flags.Add("--json", json_, "Print a ListSessionsResponse message as JSON");
  }

  void RunOn(const client::Client& client) override {
    if (!state_.empty()) filter_.closed = state_ == "closed";
    const auto sessions =
        limit_ ? client.FindSessions(filter_, *limit_) : client.FindSessions(filter_);
    if (json_) {
      v1::ListSessionsResponse all;
      all.mutable_sessions()->Add(sessions.begin(), sessions.end());
      Print(ToJson(all));
    } else if (sessions.empty()) {
      Note("No sessions.");
    } else {
      PrintTable(sessions);
    }
  }

  static void PrintTable(const std::vector<v1::Session>& sessions) {
    constexpr const char* kRow = "{:{}}  {:20}  {:7}  {:9}  {:>7}  {:>5}  {:17}  {}";
    const std::size_t id_width = sessions.front().id().size();
    Print(fmt::format(kRow, "ID", id_width, "STARTED", "STATE", "STRATEGY", "TOUCHES", "PACES",
                      "STATUS", "LABEL"));
    for (const v1::Session& session : sessions) {
      if (session.damaged()) {  // Nothing else is known of it.
        Print(Printable(fmt::format("{}  {:20}  {}", session.id(), "-", StateOf(session))));
        continue;
      }
      Print(Printable(fmt::format(kRow, session.id(), id_width, ToSecond(session.create_time()),
                                  StateOf(session), ToText(session.options().strategy()),
                                  session.touch_count(), session.pace_count(),
                                  ToText(session.status()), session.label())));
    }
  }

  client::SessionFilter filter_;
  std::string state_;
  std::optional<std::uint32_t> limit_;
  bool json_ = false;
};

class Show : public SessionsCommand {
  void DeclareOwn(Flags& flags) override {
    DeclareId(flags, id_).Required();
    flags.Add("--json", json_, "Print the GetSessionResponse message as JSON");
  }

  void RunOn(const client::Client& client) override {
    const v1::GetSessionResponse state = client.GetSession(FullSessionId(client, id_));
    if (json_) {
      Print(ToJson(state));
      return;
    }
    const v1::Session& session = state.session();
    const auto line = [](const char* name, const std::string& value) {
      Print(Printable(fmt::format("{:13}{}", name, value)));
    };
    line("Session:", session.id() + ", " + StateOf(session));
    if (!session.label().empty()) line("Label:", session.label());
    line("Started:", ToSecond(session.create_time()));
    line("Changed:", ToSecond(session.update_time()));
    const v1::SessionOptions& options = session.options();
    line("Strategy:", ToText(options.strategy()));
    if (options.has_ecg_onset_lat_ms())
      line("ECG onset:", fmt::format("{:g} ms", options.ecg_onset_lat_ms()));
    if (options.has_cycle_length_ms())
      line("Cycle:", fmt::format("{:g} ms", options.cycle_length_ms()));
    line("Anatomy:", AnatomyText(session));
    for (const v1::Zone& zone : state.zones()) {
      const bool moved = std::ranges::count(state.proposal().moved_zones(), zone.id(),
                                            &v1::MovedZone::zone_id) > 0;
      line("Avoid:",
           ToText(zone) + (moved ? fmt::format(" before a move (zone {})", zone.id()) : ""));
    }
    line("Steps:", std::to_string(session.last_sequence()));
    line("Touches:", std::to_string(session.touch_count()));
    if (session.pace_count() > 0) line("Paces:", std::to_string(session.pace_count()));
    if (session.lesion_count() > 0) line("Lesions:", std::to_string(session.lesion_count()));
    if (state.has_proposal()) Print(ToParagraph(state.proposal(), AxesOf(session)));
    const bool changed =
        state.proposal().reference_changes_size() + state.proposal().frame_moves_size() > 0;
    if (!state.window().empty()) {
      Print(changed ? "Window, oldest first, each in the frame and reference of its time:"
                    : "Window, oldest first:");
    }
    for (const v1::Touch& touch : state.window()) {
      Print(Printable(fmt::format("{:7}  {:24} {:7.1f} ms  {}", touch.id(),
                                  ToText(wire::FromWire(touch.position())), touch.lat_ms(),
                                  touch.label())));
    }
    PrintEach("Paces, as sent:", state.paces());
    PrintEach("Failed lesions, as sent:", state.failed_lesions());
  }

  template <class Items>
  static void PrintEach(const char* heading, const Items& items) {
    if (!items.empty()) Print(heading);
    for (const auto& item : items) Print(fmt::format("{:7}  {}", item.id(), ToText(item)));
  }

  std::string id_;
  bool json_ = false;
};

class Watch : public SessionsCommand {
  void DeclareOwn(Flags& flags) override {
    DeclareId(flags, id_).Required();
    flags.Add("--json", json_, "Print each Step message as a line of JSON");
  }

  void RunOn(const client::Client& client) override {
    v1::WatchSessionRequest request;
    request.set_session_id(FullSessionId(client, id_));
    request.set_recorded_only(has_private_server());  // Nobody else could add to it.
    // A quiet stream would not notice Ctrl-C, and there is nothing to clean up.
    if (!has_private_server()) ReleaseInterrupts();
    client.WatchSession(request, [&](const v1::WatchSessionResponse& event) {
      if (event.has_step()) PrintStep(event.step(), json_);
      return !WasInterrupted();
    });
    ThrowIfInterrupted();
  }

  std::string id_;
  bool json_ = false;
};

class Export : public SessionsCommand {
  void DeclareOwn(Flags& flags) override {
    DeclareId(flags, id_).Required();
    flags.Add("--format", files_.format, "What to write (default: as --output ends, or else csv)")
        .OneOf(FormatNames());
    DeclareTakeAwayFlags(flags, files_);
  }

  void RunOn(const client::Client& client) override {
    const bool only_picture = !files_.picture_path.empty() && files_.format.empty();
    if (files_.paths.empty() && !only_picture) files_.paths = {"-"};
    const TakeAway take_away(files_);
    take_away.Write(client, FullSessionId(client, id_));
  }

  std::string id_;
  TakeAwayFlags files_;
};

class Close : public SessionsCommand {
  void DeclareOwn(Flags& flags) override {
    DeclareId(flags, id_);
    flags.Add("--idle", idle_s_, "Instead, every session that has not changed for this long")
        .Placeholder("SECONDS")
        .Within(1, std::numeric_limits<std::uint32_t>::max());
  }

  void RunOn(const client::Client& client) override {
    if (id_.empty() != idle_s_.has_value()) throw UsageError("give either ID or --idle SECONDS");
    if (!idle_s_) {
      const std::string id = FullSessionId(client, id_);
      client.CloseSession(id);
      Note("Closed " + id + ".");
      return;
    }
    const std::vector<std::string> ids = client.CloseIdleSessions(std::chrono::seconds(*idle_s_));
    for (const std::string& id : ids) Print(Printable(id));
    Note("Closed " + Count(ids.size(), "session") + ".");
  }

  std::string id_;
  std::optional<std::uint32_t> idle_s_;
};

class Delete : public SessionsCommand {
  void DeclareOwn(Flags& flags) override { DeclareId(flags, id_).Required(); }

  void RunOn(const client::Client& client) override {
    const std::string id = FullSessionId(client, id_);
    try {
      client.DeleteSession(id);
    } catch (const client::Error& error) {
      if (error.code() != client::ErrorCode::kWrongState) throw;
      throw std::runtime_error("session " + id + " is open; end it first with `sessions close`");
    }
    Note("Deleted " + id + ".");
  }

  std::string id_;
};

}  // namespace

void AddSessionsCommand(Flags program) {
  Flags group = program.AddGroup("sessions", "List, show, watch, export, close or delete sessions");
  group.AddCommand("list", "List sessions, newest first", std::make_shared<List>());
  group.AddCommand("show", "Show a session's state and latest advice", std::make_shared<Show>());
  group.AddCommand("watch", "Print a session's steps until it closes", std::make_shared<Watch>());
  group.AddCommand("export", "Save a session's record, map or picture", std::make_shared<Export>());
  group.AddCommand("close", "End a session, or all abandoned ones; records stay",
                   std::make_shared<Close>());
  group.AddCommand("delete", "Erase a closed session", std::make_shared<Delete>());
}

}  // namespace nexttouch::cli
