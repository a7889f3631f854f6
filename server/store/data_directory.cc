#include "server/store/data_directory.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <stdexcept>
#include <string>
#include <system_error>

namespace nexttouch::server {
namespace {

int Claim(const std::filesystem::path& path) {
  const std::string name = "the data directory " + path.string();
  std::error_code error;
  if (std::filesystem::create_directories(path, error)) {
    std::filesystem::permissions(path, std::filesystem::perms::owner_all, error);
  }
  if (error) throw std::system_error(error, "cannot create " + name);

  const int descriptor = open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0)
    throw std::system_error(errno, std::generic_category(), "cannot open " + name);
  if (flock(descriptor, LOCK_EX | LOCK_NB) == 0) return descriptor;

  const int cause = errno;
  close(descriptor);
  if (cause == EWOULDBLOCK) throw std::runtime_error(name + " is in use by another server");
  throw std::system_error(cause, std::generic_category(), "cannot lock " + name);
}

}  // namespace

DataDirectory::DataDirectory(const std::filesystem::path& path)
    : path_(std::filesystem::absolute(path)), descriptor_(Claim(path_)) {}

DataDirectory::~DataDirectory() { close(descriptor_); }

}  // namespace nexttouch::server
