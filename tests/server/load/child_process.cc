#include "tests/server/load/child_process.h"

#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <fstream>
#include <stdexcept>

namespace nexttouch::load {

ChildProcess::ChildProcess(std::vector<std::string> command) {
  std::vector<char*> argv;
  argv.reserve(command.size() + 1);
  for (std::string& word : command) argv.push_back(word.data());
  argv.push_back(nullptr);

  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) {
    throw std::runtime_error("socketpair failed");
  }
  socket_ = ends[0];
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  posix_spawn(&pid_, argv[0], &actions, nullptr, argv.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);

  std::string line;
  for (char c = 0; read(socket_, &c, 1) == 1 && c != '\n';) line += c;
  if (!line.starts_with("grpc=")) throw std::runtime_error(command[0] + " did not start");
  address_ = line.substr(0, line.find(' ')).substr(line.find('=') + 1);
}

ChildProcess::~ChildProcess() {
  shutdown(socket_, SHUT_WR);
  waitpid(pid_, nullptr, 0);
  close(socket_);
}

double ChildProcess::StatusMb(const std::string& field) const {
  std::ifstream status("/proc/" + std::to_string(pid_) + "/status");
  for (std::string line; std::getline(status, line);) {
    if (line.starts_with(field)) return std::stod(line.substr(field.size())) * 1024 / 1e6;
  }
  throw std::runtime_error("the server has died");
}

}  // namespace nexttouch::load
