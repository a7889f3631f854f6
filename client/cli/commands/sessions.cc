#include <fmt/core.h>
#include <google/protobuf/util/time_util.h>
#include <unistd.h>

#include <sstream>

#include "client/cli/commands/commands.h"
#include "client/cli/connection.h"
#include "client/cli/output.h"
#include "client/cli/record.h"
#include "nexttouch/wire/convert.h"

namespace nexttouch::cli {
namespace {

std::string ToSecond(google::protobuf::Timestamp time) {
  time.clear_nanos();
  return google::protobuf::util::TimeUtil::ToString(time);
}

const char* StateOf(const v1::Session& session) { return session.closed() ? "closed" : "open"; }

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
  static void DeclareId(Flags& flags, std::string& id) {
    flags.Add("ID", id, "The session").Placeholder("").Required();
  }

 private:
  virtual void DeclareOwn(Flags& flags) = 0;
  virtual void RunOn(const client::Client& client) = 0;

  ConnectionFlags connection_flags_;
};

class List : public SessionsCommand {
  void DeclareOwn(Flags& flags) override {
    flags.Add("--limit", limit_, "Only this many of the newest");
    flags.Add("--json", json_, "Print a ListSessionsResponse message as JSON");
  }

  void RunOn(const client::Client& client) override {
    const auto sessions = limit_ ? client.ListSessions(*limit_) : client.ListSessions();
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
    constexpr const char* kRow = "{:{}}  {:20}  {:6}  {:9}  {:>7}  {:17}  {}";
    const std::size_t id_width = sessions.front().id().size();
    Print(fmt::format(kRow, "ID", id_width, "STARTED", "STATE", "STRATEGY", "TOUCHES", "STATUS",
                      "LABEL"));
    for (const v1::Session& session : sessions) {
      Print(
          Printable(fmt::format(kRow, session.id(), id_width, ToSecond(session.create_time()),
                                StateOf(session), ToText(session.options().strategy()),
                                session.touch_count(), ToText(session.status()), session.label())));
    }
  }

  std::optional<std::uint32_t> limit_;
  bool json_ = false;
};

class Show : public SessionsCommand {
  void DeclareOwn(Flags& flags) override {
    DeclareId(flags, id_);
    flags.Add("--json", json_, "Print the GetSessionResponse message as JSON");
  }

  void RunOn(const client::Client& client) override {
    const v1::GetSessionResponse state = client.GetSession(id_);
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
    line("Strategy:", ToText(session.options().strategy()));
    line("Anatomy:", session.has_anatomy() ? "yes" : "no");
    line("Touches:", std::to_string(session.touch_count()));
    if (state.has_proposal()) Print(ToParagraph(state.proposal()));
    if (!state.window().empty()) Print("Window, oldest first:");
    for (const v1::Touch& touch : state.window()) {
      Print(Printable(fmt::format("{:7}  {:24} {:7.1f} ms  {}", touch.id(),
                                  ToText(wire::FromWire(touch.position())), touch.lat_ms(),
                                  touch.label())));
    }
  }

  std::string id_;
  bool json_ = false;
};

class Export : public SessionsCommand {
  void DeclareOwn(Flags& flags) override {
    DeclareId(flags, id_);
    flags.Add("--format", format_, "The record, or only the touches that stand (default: csv)")
        .OneOf({"csv", "json", "touches"});
    flags.Add("--output", path_, "Where to write; a name in .json implies that format")
        .Placeholder("FILE");
  }

  void RunOn(const client::Client& client) override {
    const bool json = format_.empty() ? path_.ends_with(".json") : format_ == "json";
    const auto csv = format_ == "touches" ? StandingTouchesCsv : RecordCsv;
    const std::string text = (json ? RecordJson : csv)(FetchRecord(client, id_, json));
    if (path_ != "-" || isatty(STDOUT_FILENO) == 0) {
      WriteFile(path_, text);
      return;
    }
    std::istringstream lines(text);
    for (std::string line; std::getline(lines, line);) Print(Printable(line));
  }

  std::string id_;
  std::string format_;
  std::string path_ = "-";
};

class Close : public SessionsCommand {
  void DeclareOwn(Flags& flags) override { DeclareId(flags, id_); }

  void RunOn(const client::Client& client) override {
    client.CloseSession(id_);
    Note("Closed " + id_ + ".");
  }

  std::string id_;
};

class Delete : public SessionsCommand {
  void DeclareOwn(Flags& flags) override { DeclareId(flags, id_); }

  void RunOn(const client::Client& client) override {
    if (!client.GetSession(id_).session().closed()) {
      throw std::runtime_error("session " + id_ + " is open; end it first with `sessions close`");
    }
    client.DeleteSession(id_);
    Note("Deleted " + id_ + ".");
  }

  std::string id_;
};

}  // namespace

void AddSessionsCommand(Flags program) {
  Flags group = program.AddGroup("sessions", "List, show, export, close or delete sessions");
  group.AddCommand("list", "List sessions, newest first", std::make_shared<List>());
  group.AddCommand("show", "Show a session's state and latest advice", std::make_shared<Show>());
  group.AddCommand("export", "Write a session's whole record", std::make_shared<Export>());
  group.AddCommand("close", "End a session; its record stays", std::make_shared<Close>());
  group.AddCommand("delete", "Erase a closed session", std::make_shared<Delete>());
}

}  // namespace nexttouch::cli
