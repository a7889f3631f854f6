// The child process that opens a MATLAB file of version 7.3, and the parent's end of the talk with
// it.

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <fstream>
#include <memory>
#include <span>

#include "client/formats/src/budget.h"
#include "client/formats/src/matlab/arrays.h"

namespace nexttouch::formats {
namespace {

constexpr std::size_t kWorkingBytes = std::size_t{64} << 20U;  // HDF5's own.
constexpr std::size_t kSlowestBytesPerSecond = 10'000;

// A request is a Field's part, rows and path's size, and then the path. An answer is a Matrix's
// rows and size, and then its values.
using RequestHeader = std::array<std::size_t, 3>;
using AnswerHeader = std::array<std::size_t, 2>;

// Both say whether all of it went through.
template <class Range>
bool Send(int socket, const Range& range) {
  for (auto rest = std::as_bytes(std::span(range.data(), range.size())); !rest.empty();) {
    const ssize_t count = send(socket, rest.data(), rest.size(), MSG_NOSIGNAL);
    if (count < 0 && errno != EINTR) return false;
    if (count > 0) rest = rest.subspan(count);
  }
  return true;
}

bool Receive(int socket, std::span<std::byte> rest) {
  while (!rest.empty()) {
    const ssize_t count = recv(socket, rest.data(), rest.size(), 0);
    if (count == 0 || (count < 0 && errno != EINTR)) return false;
    if (count > 0) rest = rest.subspan(count);
  }
  return true;
}

template <class Range>
std::span<std::byte> BytesOf(Range& range) {
  return std::as_writable_bytes(std::span(range.data(), range.size()));
}

void Limit(int resource, rlim_t most) {
  const rlimit limit{most, most};
  setrlimit(resource, &limit);  // Fails only where a lower limit holds already.
}

[[noreturn]] void Serve(const char* path, std::size_t file_bytes, Fetch (*open_file)(const char*),
                        int socket) {
  std::size_t pages_in_use = 0;
  std::ifstream("/proc/self/statm") >> pages_in_use;
  Limit(RLIMIT_AS, pages_in_use * getpagesize() + kWorkingBytes + Budget::BytesLeft());
  Limit(RLIMIT_CPU, 20 + file_bytes / kSlowestBytesPerSecond);
  Limit(RLIMIT_CORE, 0);
  dup2(open("/dev/null", O_WRONLY), STDERR_FILENO);
  try {
    const Fetch fetch = open_file(path);
    for (RequestHeader header{}; Receive(socket, BytesOf(header));) {
      Field field{std::string(header[2], ' '), static_cast<Field::Part>(header[0]), header[1]};
      if (!Receive(socket, BytesOf(field.path))) break;
      const Matrix matrix = fetch(field);
      Send(socket, AnswerHeader{matrix.rows, matrix.values.size()});
      Send(socket, matrix.values);
    }
    _exit(0);
  } catch (const OverBudget&) {
    Send(socket, AnswerHeader{0, SIZE_MAX});  // The parent cannot afford that either, and says so.
    _exit(1);
  } catch (...) {
    _exit(1);
  }
}

class Child {
 public:
  Child(const std::filesystem::path& path, Fetch (*open_file)(const char*)) {
    const std::size_t file_bytes = std::filesystem::file_size(path);
    std::array<int, 2> ends{};
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) {
      throw ReadError("too many files are open");
    }
    socket_ = ends[0];
    id_ = fork();
    if (id_ == 0) {
      close(ends[0]);
      Serve(path.c_str(), file_bytes, open_file, ends[1]);
    }
    close(ends[1]);
    if (id_ > 0) return;
    close(socket_);
    throw ReadError("could not start a process to read MATLAB data");
  }
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;

  ~Child() {
    close(socket_);
    while (waitpid(id_, nullptr, 0) < 0 && errno == EINTR) {
    }
  }

  [[nodiscard]] Matrix Ask(const Field& field) const {
    AnswerHeader header{};
    if (Send(socket_, RequestHeader{field.part, field.rows, field.path.size()}) &&
        Send(socket_, field.path) && Receive(socket_, BytesOf(header))) {
      Budget::Draw(header[1], sizeof(double));
      Matrix matrix{header[0], std::vector<double>(header[1])};
      if (Receive(socket_, BytesOf(matrix.values))) return matrix;
    }
    throw ReadError(
        "the MATLAB file is damaged, or needs more than the memory limit allows. Copy or export it "
        "again");
  }

 private:
  int socket_ = -1;
  pid_t id_ = -1;
};

}  // namespace

Fetch OpenGuarded(const std::filesystem::path& path, Fetch (*open)(const char*)) {
  return [child = std::make_shared<Child>(path, open)](const Field& field) {
    return child->Ask(field);
  };
}

}  // namespace nexttouch::formats
