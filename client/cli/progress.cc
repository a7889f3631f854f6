#include "client/cli/progress.h"

#include <fmt/core.h>
#include <unistd.h>

#include <cmath>
#include <cstdio>
#include <utility>

#include "client/cli/output.h"

namespace nexttouch::cli {
namespace {

constexpr double kLeastTimedS = 1;  // Less work than this foretells little.

// The cursor goes back to the start of the line, so that a note overwrites it.
void Overwrite(const std::string& text, std::size_t width) {
  std::fputs(fmt::format("{:{}}\r", text, width).c_str(), stderr);
}

}  // namespace

Progress::Progress(std::size_t total, std::string unit) : total_(total), unit_(std::move(unit)) {}

void Progress::Show(std::size_t done) {
  if (isatty(STDERR_FILENO) == 0) return;
  std::string text = fmt::format("{} of {}", done, Count(total_, unit_));
  const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - start_;
  if (done > 0 && spent.count() >= kLeastTimedS) {
    const double each_s = spent.count() / static_cast<double>(done);
    text +=
        fmt::format(", about {} s left", std::ceil(each_s * static_cast<double>(total_ - done)));
  }
  Overwrite(text, std::exchange(shown_width_, text.size()));
}

void Progress::Hide() {
  if (shown_width_ > 0) Overwrite("", std::exchange(shown_width_, 0));
}

}  // namespace nexttouch::cli
