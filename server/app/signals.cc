#include "server/app/signals.h"

#include <poll.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <system_error>

namespace nexttouch::server {
namespace {

int DivertSignals() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGTERM);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGHUP);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  const int descriptor = signalfd(-1, &signals, SFD_CLOEXEC);
  if (descriptor < 0) throw std::system_error(errno, std::generic_category(), "signalfd");
  return descriptor;
}

bool StdinHasEnded() {
  std::array<char, 4096> ignored{};
  return read(STDIN_FILENO, ignored.data(), ignored.size()) <= 0;
}

}  // namespace

Signals::Signals(bool watch_stdin) : watch_stdin_(watch_stdin), descriptor_(DivertSignals()) {}

Signals::~Signals() { close(descriptor_); }

Signals::Request Signals::Wait(std::chrono::milliseconds timeout) const {
  std::array<pollfd, 2> sources{{{descriptor_, POLLIN, 0}, {STDIN_FILENO, POLLIN, 0}}};
  poll(sources.data(), watch_stdin_ ? 2 : 1, static_cast<int>(timeout.count()));
  if (sources[1].revents != 0 && StdinHasEnded()) return Request::kStop;
  signalfd_siginfo signal{};
  if (sources[0].revents == 0 || read(descriptor_, &signal, sizeof signal) <= 0)
    return Request::kNone;
  return signal.ssi_signo == SIGHUP ? Request::kReload : Request::kStop;
}

}  // namespace nexttouch::server
