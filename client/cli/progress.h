#pragma once

#include <chrono>
#include <cstddef>
#include <string>

namespace nexttouch::cli {

// A line on standard error that says how far long work has come. Only a terminal gets it.
class Progress {
 public:
  // `unit` is a noun, such as "step".
  Progress(std::size_t total, std::string unit);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() { Hide(); }

  void Show(std::size_t done);
  // Makes way for other output, until the next Show.
  void Hide();

 private:
  std::size_t total_;
  std::string unit_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::size_t shown_width_ = 0;
};

}  // namespace nexttouch::cli
