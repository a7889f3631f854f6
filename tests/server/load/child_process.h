#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

namespace nexttouch::load {

// A server that prints "grpc=ADDRESS" when it is ready, and stops when its standard input closes.
// So it cannot outlive the benchmark.
class ChildProcess {
 public:
  explicit ChildProcess(std::vector<std::string> command);
  ~ChildProcess();
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;

  [[nodiscard]] const std::string& address() const { return address_; }
  [[nodiscard]] double ResidentMb() const { return StatusMb("VmRSS:"); }
  [[nodiscard]] double PeakResidentMb() const { return StatusMb("VmHWM:"); }

 private:
  [[nodiscard]] double StatusMb(const std::string& field) const;

  pid_t pid_ = 0;
  int socket_ = -1;  // The child's standard input and output.
  std::string address_;
};

}  // namespace nexttouch::load
