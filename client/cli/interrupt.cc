#include "client/cli/interrupt.h"

#include <algorithm>
#include <atomic>
#include <csignal>
#include <thread>

namespace nexttouch::cli {
namespace {

std::atomic<bool> interrupted = false;

}  // namespace

void CatchInterrupts() {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGPIPE}) {
    struct sigaction action{};
    sigaction(signal, nullptr, &action);
    if (signal == SIGHUP && action.sa_handler == SIG_IGN) continue;  // Under nohup.
    action.sa_handler = [](int) { interrupted = true; };
    action.sa_flags = signal == SIGPIPE ? 0 : SA_RESETHAND;
    sigaction(signal, &action, nullptr);
  }
}

void ReleaseInterrupts() {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    if (std::signal(signal, SIG_DFL) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
  ThrowIfInterrupted();
}

bool WasInterrupted() { return interrupted; }

void ThrowIfInterrupted() {
  if (interrupted) throw Interrupted();
}

bool Pause(std::chrono::duration<double> time) {
  constexpr std::chrono::duration<double> kSlice = std::chrono::milliseconds(50);
  for (; time.count() > 0 && !interrupted; time -= kSlice) {
    std::this_thread::sleep_for(std::min(time, kSlice));
  }
  return !interrupted;
}

}  // namespace nexttouch::cli
