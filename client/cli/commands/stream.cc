#include <poll.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <system_error>

#include "client/cli/commands/commands.h"
#include "client/cli/commands/stream_feed.h"
#include "client/cli/commands/stream_prompt.h"
#include "client/cli/connection.h"
#include "client/cli/input.h"
#include "client/cli/interrupt.h"
#include "client/cli/output.h"
#include "client/cli/session_flags.h"
#include "client/cli/session_id.h"
#include "nexttouch/formats/live.h"
#include "nexttouch/wire/convert.h"

namespace nexttouch::cli {
namespace {

constexpr std::chrono::milliseconds kPollTime(25);

// Waits for some input, and gives none at its end. A signal may go to another thread, so this
// cannot rely on read() being interrupted.
std::string ReadStandardInput() {
  pollfd input{STDIN_FILENO, POLLIN, 0};
  while (poll(&input, 1, kPollTime.count()) <= 0) ThrowIfInterrupted();
  std::array<char, 1 << 16> buffer;
  const ssize_t count = read(STDIN_FILENO, buffer.data(), buffer.size());
  ThrowIfInterrupted();
  if (count < 0) throw std::system_error(errno, std::generic_category(), "standard input");
  return {buffer.data(), static_cast<std::size_t>(count)};
}

void FeedFromPipe(feed::Feed& feed, const formats::ReadOptions& options) {
  formats::LiveTable table(options);
  for (std::string bytes = ReadStandardInput(); !bytes.empty(); bytes = ReadStandardInput()) {
    PassOn(feed, table.Feed(bytes));
  }
  PassOn(feed, table.Finish());
}

void FeedFromPrompt(feed::Feed& feed, const formats::ReadOptions& options) {
  ShowPromptHelp();
  std::string line;
  do {
    std::fputs("touch> ", stderr);
    line = ReadStandardInput();  // A terminal gives a line at a time.
  } while (!line.empty() && ObeyTypedLine(feed, line, options));
}

void FeedFromGrowingFile(feed::Feed& feed, const std::string& path,
                         const formats::ReadOptions& options) {
  formats::FollowedFile file(path, options);
  Note((std::filesystem::exists(path) ? "Following " : "Waiting for ") + path + ". Ctrl-C stops.");
  do {
    const formats::FollowedFile::News news = file.Poll();
    if (news.replaced) {
      Note("The file was replaced. Touches that are gone from it still stand in the session.");
      feed.StartOver();
    }
    PassOn(feed, news.gained);
  } while (Pause(kPollTime));
}

class Stream : public Command {
 public:
  void Declare(Flags flags) override {
    flags.Add("FILE", path_, "Where the touches come from; - is standard input or a prompt")
        .Placeholder("");
    flags.Add("--follow", follow_, "Go on reading FILE as it grows, until Ctrl-C");
    flags.Add("--session", session_id_, "Resume this session; no touch is sent twice")
        .Placeholder("ID");
    flags.Add("--close", close_, "Close the session when the input ends");
    flags.Add("--json", json_, "Print each Step message as a line of JSON");
    flags.Add("--no-anatomy", no_anatomy_, "Leave out the surface that comes with FILE");
    DeclareViewFlag(flags, connection_flags_);
    DeclareSessionFlags(flags, session_flags_);
    DeclareReadFlags(flags, read_options_);
    DeclareConnectionFlags(flags, connection_flags_);
  }

  int Run() override {
    CheckFlags();
    const bool resumes = !session_id_.empty();
    if (resumes) session_flags_.anatomy = {};
    const bool is_live = path_ == "-" || follow_;
    formats::Study files = ReadAndReport(is_live ? "" : path_, formats::Need::kTouches,
                                         session_flags_.anatomy, read_options_);
    files.map.notes.clear();  // They have been shown.
    if (is_live && !files.anatomy && !read_options_.map_name.empty()) {
      Note("--map-name was not used, as live input holds one map.");
    }
    SessionStart start = MakeSessionStart(session_flags_, files);
    if (!resumes && !files.anatomy && !no_anatomy_ && !files.map.mesh.triangles.empty()) {
      *start.request.mutable_anatomy() = wire::ToWire(files.map.mesh);
      Note("  Its surface is the session's anatomy.");
    }
    connection_flags_.outlast_full_disk = true;
    const Connection connection(connection_flags_);
    const client::Client& client = connection.client();
    client::Session session = resumes ? client.ResumeSession(FullSessionId(client, session_id_))
                                      : StartSession(client, start);
    Note("Session " + session.id() +
         (connection.lasting() ? "" : " (temporary: --data-dir DIR or --server keeps a session)"));
    connection.ShowPage(session.id());

    feed::Feed feed = OpenFeed(client, session, json_);
    if (resumes) Restate(feed, MakeSessionStart(session_flags_, {}));
    PassOn(feed, files.map);
    ReadLiveInput(feed);
    if (close_) session.Close();
    if (feed.holdings().rows.empty() && !follow_)
      throw std::runtime_error("the input held no usable touch");
    connection.Linger();
    return 0;
  }

 private:
  void CheckFlags() const {
    if (follow_ && path_ == "-") throw UsageError("--follow needs a FILE");
    if (follow_ && close_) throw UsageError("a followed file never ends, so leave out --close");
    formats::Validate(read_options_);
    if (session_id_.empty()) return;
    RequireLastingServer(connection_flags_);
    // The same command line should serve again after a crash, so these are no error.
    const SessionFlags& given = session_flags_;
    if (!(given.strategy + given.anatomy.path + given.label).empty() || given.speed_mm_per_ms ||
        given.window_size || given.trim_count) {
      Note("A resumed session keeps its own strategy and its settings, its label and its anatomy.");
    }
  }

  void ReadLiveInput(feed::Feed& feed) const {
    try {
      if (follow_) {
        FeedFromGrowingFile(feed, path_, read_options_);
      } else if (path_ == "-") {
        (isatty(STDIN_FILENO) != 0 ? FeedFromPrompt : FeedFromPipe)(feed, read_options_);
      }
    } catch (const formats::ReadError& error) {
      throw formats::ReadError((follow_ ? path_ : "standard input") + ": " + error.what());
    }
  }

  std::string path_ = "-";
  bool follow_ = false;
  std::string session_id_;
  bool close_ = false;
  bool json_ = false;
  bool no_anatomy_ = false;
  SessionFlags session_flags_;
  formats::ReadOptions read_options_;
  ConnectionFlags connection_flags_;
};

}  // namespace

void AddStreamCommand(Flags program) {
  program.AddCommand("stream", "Send live touches from a pipe, a prompt or a growing file",
                     std::make_shared<Stream>());
}

}  // namespace nexttouch::cli
