#include "client/cli/private_server.h"

#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdlib>
#include <sstream>
#include <stdexcept>
#include <string_view>
#include <system_error>
#include <vector>

#include "client/cli/interrupt.h"

namespace nexttouch::cli {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void Fail(int error, const std::string& what) {
  throw std::system_error(error, std::generic_category(), what);
}

fs::path MakeTemporaryDirectory() {
  std::string path = fs::temp_directory_path() / "nexttouch-XXXXXX";
  if (mkdtemp(path.data()) == nullptr) Fail(errno, "cannot make " + path);
  return path;
}

// Settings meant for the machine's real server, such as its token file, must not reach this one.
std::vector<char*> ServerEnvironment() {
  std::vector<char*> kept;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    if (!std::string_view(*entry).starts_with("NEXTTOUCH_SERVER_")) kept.push_back(*entry);
  }
  kept.push_back(nullptr);
  return kept;
}

// Returns 0, or an error number.
int Spawn(std::vector<std::string> arguments, int socket, pid_t& pid) {
  std::vector<char*> argv;
  argv.reserve(arguments.size() + 1);
  for (std::string& argument : arguments) argv.push_back(argument.data());
  argv.push_back(nullptr);

  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_adddup2(&files, socket, STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&files, socket, STDOUT_FILENO);
  // Apart from the terminal, so that Ctrl-C leaves the server up while this program finishes.
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID);
  const int error =
      posix_spawnp(&pid, argv[0], &files, &attributes, argv.data(), ServerEnvironment().data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&files);
  return error;
}

}  // namespace

std::string ServerProgram() {
  const fs::path name = "nexttouch-server";
  std::error_code ignored;
  const fs::path beside = fs::read_symlink("/proc/self/exe", ignored).parent_path() / name;
  return fs::exists(beside, ignored) ? beside : name;
}

PrivateServer::PrivateServer(const std::string& program, const fs::path& data_dir, bool with_page)
    : temporary_dir_(data_dir.empty() ? MakeTemporaryDirectory() : fs::path()) {
  try {
    Start(program, data_dir.empty() ? temporary_dir_ : data_dir, with_page);
    ReadAddresses();
  } catch (...) {
    Stop();
    throw;
  }
}

PrivateServer::~PrivateServer() { Stop(); }

void PrivateServer::Start(const std::string& program, const fs::path& data_dir, bool with_page) {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) {
    Fail(errno, "cannot start a private server");
  }
  socket_ = ends[0];
  pid_t pid = -1;
  const int error = Spawn({program, "--listen", "127.0.0.1:0", "--http",
                           with_page ? "127.0.0.1:0" : "off", "--data-dir", fs::absolute(data_dir),
                           "--log-level", "warn", "--print-addresses", "--exit-with-stdin"},
                          ends[1], pid);
  close(ends[1]);
  if (error != 0) Fail(error, "cannot run " + program);
  pid_ = pid;
}

// The server prints "grpc=HOST:PORT page=URL" when it is ready.
void PrivateServer::ReadAddresses() {
  std::string line;
  for (char c = 0; read(socket_, &c, 1) == 1 && c != '\n';) line += c;
  ThrowIfInterrupted();
  std::istringstream words(line);
  for (std::string key, value; std::getline(words >> std::ws, key, '=') >> value;) {
    if (key == "grpc") address_ = value;
    if (key == "page" && value != "off") page_url_ = value;
  }
  if (address_.empty()) throw std::runtime_error("the private server did not start");
}

void PrivateServer::Stop() noexcept {
  if (socket_ >= 0) close(socket_);
  while (pid_ > 0 && waitpid(pid_, nullptr, 0) < 0 && errno == EINTR) {
  }
  std::error_code ignored;
  if (!temporary_dir_.empty()) fs::remove_all(temporary_dir_, ignored);
}

}  // namespace nexttouch::cli
