#include <poll.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <system_error>

#include "client/cli/commands/commands.h"
#include "client/cli/commands/stream_feed.h"
#include "client/cli/connection.h"
#include "client/cli/input.h"
#include "client/cli/interrupt.h"
#include "client/cli/output.h"
#include "client/cli/session_flags.h"
#include "client/cli/session_id.h"
#include "client/formats/src/live.h"
#include "client/formats/src/text.h"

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

void FeedFromPipe(Feed& feed, const formats::ReadOptions& options) {
  formats::TableParser table(options, /*header_optional=*/true);
  formats::Cursor cursor;
  std::string bytes = ReadStandardInput();
  if (!formats::IsTable(bytes)) {
    throw formats::ReadError("only a table can be piped in. Give any other format as FILE");
  }
  for (; !bytes.empty(); bytes = ReadStandardInput()) {
    table.Feed(bytes);
    feed.Take(cursor.Advance(table.recording()));
  }
  table.Finish();
  feed.Take(cursor.Advance(table.recording()));
}

// Each line stands alone, so that no slip of the hand ends the run or colours the next line.
void TakeTypedLine(Feed& feed, const std::string& line, const formats::ReadOptions& options) {
  std::string objection = "not x y z LAT";
  try {
    formats::TableParser table(options, /*header_optional=*/true);
    table.Finish(line);
    const formats::Recording& typed = table.recording();
    if (!typed.touches.empty()) {
      feed.Take(typed);
      return;
    }
    if (!typed.skipped.empty()) objection = typed.skipped.front().reason;
  } catch (const formats::ReadError& error) {
    objection = error.what();
  }
  Note("Not sent: " + objection + ". Type, for example: 12.5 -3 40 -18");
}

void FeedFromPrompt(Feed& feed, const formats::ReadOptions& options) {
  Note("Type a touch as x y z LAT and perhaps a label, in mm and ms. Or type undo, or quit.");
  while (true) {
    std::fputs("touch> ", stderr);
    const std::string line = ReadStandardInput();  // A terminal gives a line at a time.
    const std::string word = formats::Lower(formats::Trim(line));
    if (line.empty() || word == "quit" || word == "q" || word == "exit") return;
    if (word == "undo") {
      feed.Undo();
    } else if (!word.empty()) {
      TakeTypedLine(feed, line, options);
    }
  }
}

void FeedFromGrowingFile(Feed& feed, const std::string& path, const formats::ReadOptions& options) {
  formats::FollowedFile file(path, options);
  Note((std::filesystem::exists(path) ? "Following " : "Waiting for ") + path + ". Ctrl-C stops.");
  do {
    const formats::FollowedFile::News news = file.Poll();
    if (news.replaced) {
      Note("The file was replaced. Touches that are gone from it still stand in the session.");
      feed.StartOver();
    }
    feed.Take(news.gained);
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
    DeclareViewFlag(flags, connection_flags_);
    DeclareSessionFlags(flags, session_flags_);
    DeclareReadFlags(flags, read_options_);
    DeclareConnectionFlags(flags, connection_flags_);
  }

  int Run() override {
    CheckFlags();
    formats::Recording whole_file;
    if (path_ != "-" && !follow_) {
      whole_file = formats::Read(path_, formats::Need::kTouches, read_options_);
    }
    const bool resumes = !session_id_.empty();
    const SessionFlags flags = resumes ? SessionFlags() : session_flags_;
    formats::Study files = ReadAndReport("", formats::Need::kTouches, flags.anatomy, read_options_);
    files.map = whole_file;
    const SessionStart start = MakeSessionStart(flags, files);
    connection_flags_.outlast_full_disk = true;
    const Connection connection(connection_flags_);
    const client::Client& client = connection.client();
    client::Session session = resumes ? client.ResumeSession(FullSessionId(client, session_id_))
                                      : StartSession(client, start);
    Note("Session " + session.id() +
         (connection.lasting() ? "" : " (temporary: --data-dir DIR or --server keeps a session)"));
    connection.ShowPage(session.id());

    Feed feed(client, session, json_);
    feed.Take(whole_file);
    ReadLiveInput(feed);
    if (close_) session.Close();
    if (feed.empty() && !follow_) throw std::runtime_error("the input held no usable touch");
    connection.Linger();
    return 0;
  }

 private:
  void CheckFlags() const {
    if (follow_ && path_ == "-") throw UsageError("--follow needs a FILE");
    if (follow_ && close_) throw UsageError("a followed file never ends, so leave out --close");
    const formats::TableParser checks_the_read_flags(read_options_);
    if (session_id_.empty()) return;
    RequireLastingServer(connection_flags_);
    // The same command line should serve again after a crash, so these are no error.
    if (SaysAnything(session_flags_)) {
      Note("A resumed session keeps its own options, label and anatomy.");
    }
  }

  void ReadLiveInput(Feed& feed) const {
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
