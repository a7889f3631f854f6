#include "client/formats/src/live.h"

#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <utility>

#include "client/formats/src/reader.h"
#include "client/formats/src/text.h"
#include "client/formats/src/zip.h"

namespace nexttouch::formats {
namespace {

constexpr std::chrono::seconds kPatience(2);

template <class T>
std::vector<T> Since(const std::vector<T>& items, std::size_t& seen) {
  const std::size_t first = std::min(std::exchange(seen, items.size()), items.size());
  return {items.begin() + static_cast<std::ptrdiff_t>(first), items.end()};
}

}  // namespace

bool IsTable(std::string_view start) {
  const File file = File::InMemory(start);
  return &ReaderFor(file.head()) == &kTableReader && !IsZip(file.head());
}

Recording Cursor::Advance(const Recording& recording) {
  Recording gained;
  gained.touches = Since(recording.touches, touches_);
  gained.skipped = Since(recording.skipped, skipped_);
  gained.notes = Since(recording.notes, notes_);
  gained.length_doubt = recording.length_doubt;
  gained.time_doubt = recording.time_doubt;
  return gained;
}

FollowedFile::FollowedFile(std::string path, const ReadOptions& options)
    : path_(std::move(path)), table_(options) {}

FollowedFile::News FollowedFile::Poll() {
  // The open file comes first, so that its last lines are not lost when it is moved away.
  if (!Changed() && !(Reopen() && Changed())) return Idle();
  return Take(ReadWhole());
}

// Editors often save a last line without its line end.
FollowedFile::News FollowedFile::Idle() {
  News news;
  if (remind_at_ && std::chrono::steady_clock::now() > *remind_at_) {
    remind_at_.reset();
    news.gained.notes.emplace_back("The file's last line has no line end yet, and waits for one.");
  }
  return news;
}

bool FollowedFile::Changed() {
  struct stat now{};
  if (!file_ || fstat(fileno(file_.get()), &now) != 0) return false;
  const struct stat before = std::exchange(status_, now);
  return now.st_ino != before.st_ino || now.st_size != before.st_size ||
         now.st_ctim.tv_sec != before.st_ctim.tv_sec ||
         now.st_ctim.tv_nsec != before.st_ctim.tv_nsec;
}

bool FollowedFile::Reopen() {
  struct stat named{};
  if (stat(path_.c_str(), &named) != 0 || (file_ && named.st_ino == status_.st_ino)) return false;
  if (!S_ISREG(named.st_mode)) {
    throw ReadError("only a regular file can be followed. Give a pipe as standard input");
  }
  std::FILE* const opened = std::fopen(path_.c_str(), "rbe");
  if (!opened && errno == ENOENT) return false;
  if (!opened) throw ReadError(std::generic_category().message(errno));
  file_.reset(opened, [](std::FILE* file) { std::fclose(file); });
  return true;
}

// All of it, since only that shows whether it has grown or was written anew.
std::string FollowedFile::ReadWhole() {
  const auto size = static_cast<std::size_t>(status_.st_size);
  if (size > kMaxBytes) throw ReadError("it is over the limit of 1 GiB");
  std::string content(size, '\0');
  const ssize_t count = pread(fileno(file_.get()), content.data(), size, 0);
  if (count < 0) throw ReadError(std::generic_category().message(errno));
  content.resize(count);
  return content;
}

FollowedFile::News FollowedFile::Take(std::string content) {
  const bool replaced = !content.starts_with(content_);
  if (replaced) {
    table_ = table_.Successor();
    cursor_ = {};
    bytes_fed_ = 0;
  }
  content_ = std::move(content);
  const std::size_t whole_lines = content_.find_last_of("\r\n") + 1;
  remind_at_.reset();
  if (!Trim(std::string_view(content_).substr(whole_lines)).empty()) {
    remind_at_ = std::chrono::steady_clock::now() + kPatience;
  }
  if (whole_lines == 0) return {replaced, {}};

  File file = File::InMemory(std::string_view(content_).substr(0, whole_lines));
  if (kCartoPointsReader.recognises(file.head())) {
    return {replaced, cursor_.Advance(kCartoPointsReader.read(file, {}).front().recording)};
  }
  if (!IsTable(content_)) {
    throw ReadError("only a table or a CARTO _car.txt can be followed. Leave out --follow");
  }
  table_.Feed(std::string_view(content_).substr(std::exchange(bytes_fed_, content_.size())));
  return {replaced, cursor_.Advance(table_.recording())};
}

}  // namespace nexttouch::formats
