#include "server/store/data_directory.h"

#include <fcntl.h>
#include <sys/file.h>

#include <cerrno>
#include <stdexcept>
#include <string>
#include <system_error>

namespace nexttouch::server {
namespace {

std::string Name(const std::filesystem::path& path) {
  return "the data directory " + path.string();
}

Descriptor Open(const std::filesystem::path& path) {
  EnsureDirectory(path);
  try {
    return OpenFile(path, O_RDONLY | O_DIRECTORY);
  } catch (const std::system_error& error) {
    throw std::system_error(error.code(), "cannot open " + Name(path));
  }
}

}  // namespace

void EnsureDirectory(const std::filesystem::path& path) {
  try {
    std::filesystem::path existing = path;
    while (!std::filesystem::exists(existing)) existing = existing.parent_path();
    if (!std::filesystem::create_directories(path)) return;
    std::filesystem::permissions(path, std::filesystem::perms::owner_all);
    // Each new name is in the directory above it, and a power cut must not take it away.
    for (std::filesystem::path made = path; made != existing; made = made.parent_path()) {
      Flush(made.parent_path());
    }
  } catch (const std::system_error& error) {
    throw std::system_error(error.code(), "cannot create " + Name(path));
  }
}

DataDirectory::DataDirectory(const std::filesystem::path& path)
    : path_(std::filesystem::absolute(path)), descriptor_(Open(path_)) {
  if (flock(descriptor_.number(), LOCK_EX | LOCK_NB) == 0) return;
  const int cause = errno;
  if (cause == EWOULDBLOCK) throw std::runtime_error(Name(path_) + " is in use by another server");
  throw std::system_error(cause, std::generic_category(), "cannot lock " + Name(path_));
}

bool DataDirectory::IsInUse(const std::filesystem::path& path) {
  return flock(Open(std::filesystem::absolute(path)).number(), LOCK_SH | LOCK_NB) != 0 &&
         errno == EWOULDBLOCK;
}

}  // namespace nexttouch::server
