#include "client/cli/connection.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>
#include <absl/strings/strip.h>

#include <cerrno>
#include <chrono>
#include <fstream>
#include <sstream>
#include <system_error>

#include "client/cli/interrupt.h"
#include "client/cli/output.h"

namespace nexttouch::cli {
namespace {

using Seconds = std::chrono::duration<double>;

constexpr double kDayS = 86'400;

std::string ReadText(const std::string& flag, const std::string& path) {
  std::ifstream file(path);
  if (!file) throw std::system_error(errno, std::generic_category(), flag + " " + path);
  std::ostringstream text;
  text << file.rdbuf();
  return text.str();
}

std::string ReadPem(const std::string& flag, const std::string& path) {
  if (path.empty()) return {};
  std::string pem = ReadText(flag, path);
  if (pem.find("-----BEGIN ") == std::string::npos) {
    throw std::runtime_error(flag + " " + path + " is not a PEM file");
  }
  return pem;
}

// The first token, so that the server's own file serves too.
std::string ReadToken(const std::string& path) {
  if (path.empty()) return {};
  const std::string text = ReadText("--token-file", path);
  // Windows editors may put a byte-order mark first.
  for (absl::string_view line : absl::StrSplit(absl::StripPrefix(text, "\xEF\xBB\xBF"), '\n')) {
    line = absl::StripAsciiWhitespace(line);
    if (!line.empty() && line.front() != '#') return std::string(line);
  }
  throw std::runtime_error("--token-file " + path + " holds no token");
}

// Says that the server is away, though not for every try.
auto RetryReporter() {
  using Clock = std::chrono::steady_clock;
  return [next = Clock::time_point()](const std::string& /*cause*/) mutable {
    ThrowIfInterrupted();
    if (Clock::now() < next) return;
    next = Clock::now() + std::chrono::seconds(5);
    Note("Still waiting for the server. Trying again...");
  };
}

client::ClientOptions MakeClientOptions(const ConnectionFlags& flags,
                                        const PrivateServer* private_server) {
  client::ClientOptions options;
  options.timeout = std::chrono::ceil<std::chrono::milliseconds>(Seconds(flags.timeout_s));
  options.connect_timeout =
      std::chrono::ceil<std::chrono::milliseconds>(Seconds(flags.connect_timeout_s));
  options.on_retry = RetryReporter();
  options.on_notice = [](const std::string& message) { Note(message); };
  options.outlast_full_disk = flags.outlast_full_disk;
  if (private_server) {
    options.address = private_server->address();
    options.connect_timeout = options.timeout;  // The address is right, so only load can delay it.
    return options;
  }
  options.address = flags.server;
  options.token = ReadToken(flags.token_file);
  options.insecure = flags.insecure;
  if (flags.tls ||
      !(flags.tls_ca + flags.tls_cert + flags.tls_key + flags.tls_server_name).empty()) {
    options.tls = {.ca_pem = ReadPem("--tls-ca", flags.tls_ca),
                   .certificate_pem = ReadPem("--tls-cert", flags.tls_cert),
                   .key_pem = ReadPem("--tls-key", flags.tls_key),
                   .server_name = flags.tls_server_name};
  }
  return options;
}

std::unique_ptr<PrivateServer> StartServerIfNeeded(const ConnectionFlags& flags) {
  if (!flags.server.empty() && !flags.data_dir.empty()) {
    throw UsageError(
        "--data-dir is for a private server, and --server (or NEXTTOUCH_SERVER) "
        "names another; give one of them");
  }
  CatchInterrupts();
  if (!flags.server.empty()) return nullptr;
  auto server = std::make_unique<PrivateServer>(ServerProgram(), flags.data_dir, flags.view);
  if (flags.view && server->page_url().empty()) {
    throw std::runtime_error("--view needs a nexttouch-server that was built with its page");
  }
  return server;
}

}  // namespace

void DeclareConnectionFlags(const Flags& command, ConnectionFlags& connection) {
  Flags flags = command.Section("Server");
  const auto add = [&](const std::string& name, auto& value, const std::string& help) {
    return flags.Add(name, value, help).FromEnvironment();
  };
  add("--server", connection.server, "The server to use (default: a private one)")
      .Placeholder("HOST:PORT");
  add("--data-dir", connection.data_dir, "Keeps the private server's sessions").Placeholder("DIR");
  add("--tls", connection.tls, "Use TLS; each --tls-* flag implies it");
  add("--tls-ca", connection.tls_ca, "Who may vouch for the server (default: the system's list)")
      .Placeholder("PEM");
  add("--tls-cert", connection.tls_cert, "A client certificate").Placeholder("PEM");
  add("--tls-key", connection.tls_key, "Its key").Placeholder("PEM");
  add("--tls-server-name", connection.tls_server_name, "The name in the server's certificate")
      .Placeholder("NAME");
  add("--token-file", connection.token_file, "Holds the bearer token").Placeholder("FILE");
  add("--insecure", connection.insecure, "Send the token without TLS, even beyond loopback");
  add("--connect-timeout", connection.connect_timeout_s, "Time to reach the server at first")
      .Placeholder("SECONDS")
      .Within(0.001, kDayS);
  add("--timeout", connection.timeout_s, "Time for each call, reconnecting included")
      .Placeholder("SECONDS")
      .Within(0.001, kDayS);
}

void DeclareViewFlag(Flags command, ConnectionFlags& connection) {
  command.Add("--view", connection.view, "Show the session on a live 3D page");
}

void DeclarePaceFlag(Flags command, ConnectionFlags& connection) {
  command.Add("--pace", connection.pace_s, "Time between touches with --view")
      .Placeholder("SECONDS")
      .Within(0, kDayS);
}

void RequireLastingServer(const ConnectionFlags& connection) {
  if (!connection.server.empty()) return;
  if (connection.data_dir.empty()) {
    throw UsageError("say where the sessions are, with --server HOST:PORT or --data-dir DIR");
  }
  if (!std::filesystem::is_directory(connection.data_dir)) {
    throw std::runtime_error("--data-dir " + connection.data_dir + " is not a directory");
  }
}

Connection::Connection(const ConnectionFlags& flags)
    : flags_(flags),
      private_server_(StartServerIfNeeded(flags)),
      client_(MakeClientOptions(flags, private_server_.get())) {}

bool Connection::lasting() const { return !private_server_ || !flags_.data_dir.empty(); }

void Connection::ShowPage(const std::string& session_id) const {
  if (!flags_.view) return;
  Note(private_server_ ? "Watch at " + private_server_->page_url() + "#session=" + session_id
                       : "Watch on the server's own page, at #session=" + session_id);
}

void Connection::Pace() const {
  if (flags_.view) Pause(Seconds(flags_.pace_s));
  ThrowIfInterrupted();
}

void Connection::Linger() const {
  if (!flags_.view || !private_server_ || WasInterrupted()) return;
  Note("The page stays up until you press Ctrl-C.");
  while (Pause(Seconds(kDayS))) {
  }
}

}  // namespace nexttouch::cli
