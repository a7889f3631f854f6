#include "server/store/files.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

namespace nexttouch::server {
namespace {

[[noreturn]] void ThrowErrno(const char* failure, const std::filesystem::path& path) {
  const int cause = errno;
  throw std::system_error(cause, std::generic_category(), failure + path.string());
}

}  // namespace

Descriptor OpenFile(const std::filesystem::path& path, int flags) {
  Descriptor file(open(path.c_str(), flags | O_CLOEXEC, S_IRUSR | S_IWUSR));
  if (!file) ThrowErrno("cannot open ", path);
  return file;
}

std::filesystem::path WithSuffix(std::filesystem::path file, std::string_view suffix) {
  file += suffix;
  return file;
}

std::uintmax_t SizeOf(const std::filesystem::path& file) {
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(file, error);
  return error ? 0 : size;
}

void Flush(const std::filesystem::path& path) {
  const Descriptor descriptor = OpenFile(path, O_RDONLY);
  // Some file systems have nothing to flush for a directory, and say EINVAL.
  if (fsync(descriptor.number()) != 0 && errno != EINVAL) ThrowErrno("cannot flush ", path);
}

void Publish(const std::filesystem::path& draft, const std::filesystem::path& file) {
  Flush(draft);
  std::filesystem::rename(draft, file);
  Flush(file.parent_path());
}

}  // namespace nexttouch::server
