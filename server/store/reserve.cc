#include "server/store/reserve.h"

#include <fcntl.h>

#include <cerrno>
#include <system_error>
#include <utility>

#include "server/store/files.h"

namespace nexttouch::server {
namespace {

// Returns an errno value.
int Allocate(const std::filesystem::path& file) {
  try {
    const Descriptor descriptor = OpenFile(file, O_RDWR | O_CREAT);
    return posix_fallocate(descriptor.number(), 0, Reserve::kBytes);
  } catch (const std::system_error& error) {
    return error.code().value();
  }
}

void Park(const std::filesystem::path& database_file) {
  try {
    const Descriptor descriptor = OpenFile(database_file, O_RDWR);
    const auto end = static_cast<off_t>(SizeOf(database_file));
    // A part is better than none, and an eighth is enough to start.
    for (off_t bytes = Reserve::kBytes; bytes >= off_t{Reserve::kBytes / 8}; bytes /= 2) {
      if (fallocate(descriptor.number(), FALLOC_FL_KEEP_SIZE, end, bytes) == 0) return;
    }
  } catch (const std::system_error&) {
    return;  // There is no database to start on.
  }
}

}  // namespace

bool MeansDiskFull(int error) { return error == ENOSPC || error == EDQUOT; }

Reserve::Reserve(std::filesystem::path database_file)
    : database_file_(std::move(database_file)), file_(WithSuffix(database_file_, "-reserve")) {}

Reserve::~Reserve() {
  if (state_ == State::kParked) return;
  GiveUp();
  Park(database_file_);
}

bool Reserve::Take() {
  Unpark();
  // Any other failure says nothing of the room left, and must not keep the server from writing.
  if (SizeOf(file_) != kBytes && MeansDiskFull(Allocate(file_))) {
    GiveUp();  // A part may have been allocated.
    return false;
  }
  state_ = State::kHeld;
  return true;
}

void Reserve::GiveUp() {
  Unpark();
  std::error_code ignored;  // The write that needed the room will fail, and say so.
  std::filesystem::remove(file_, ignored);
  state_ = State::kGivenUp;
}

void Reserve::Unpark() {
  if (state_ != State::kParked) return;
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(database_file_, error);
  if (!error) std::filesystem::resize_file(database_file_, size, error);
}

}  // namespace nexttouch::server
