#pragma once

#include <sys/types.h>

#include <filesystem>
#include <string>

namespace nexttouch::cli {

// The nexttouch-server beside this program, which is of the same release, or else the one on PATH.
std::string ServerProgram();

// A nexttouch-server on a free loopback port, for as long as this object lives. It also stops if
// this program is killed, because its standard input closes.
class PrivateServer {
 public:
  // Returns once the server is ready. An empty `data_dir` is a temporary one.
  PrivateServer(const std::string& program, const std::filesystem::path& data_dir, bool with_page);
  PrivateServer(const PrivateServer&) = delete;
  PrivateServer& operator=(const PrivateServer&) = delete;
  ~PrivateServer();

  [[nodiscard]] const std::string& address() const { return address_; }
  [[nodiscard]] const std::string& page_url() const { return page_url_; }  // Empty if none.

 private:
  void Start(const std::string& program, const std::filesystem::path& data_dir, bool with_page);
  void ReadAddresses();
  void Stop() noexcept;

  std::filesystem::path temporary_dir_;
  pid_t pid_ = -1;
  int socket_ = -1;  // The server's standard input and output.
  std::string address_;
  std::string page_url_;
};

}  // namespace nexttouch::cli
