#include "client/formats/src/file.h"

#include <absl/strings/match.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>
#include <utility>

#include "client/formats/src/budget.h"
#include "client/formats/src/decoder.h"
#include "client/formats/src/text.h"
#include "nexttouch/formats/read.h"

namespace nexttouch::formats {
namespace {

constexpr std::size_t kHeadBytes = 8192;

[[noreturn]] void ThrowErrno() { throw ReadError(std::generic_category().message(errno)); }

std::size_t ReadSome(std::FILE* stream, std::span<char> buffer) {
  const std::size_t count = std::fread(buffer.data(), 1, buffer.size(), stream);
  if (std::ferror(stream) != 0) ThrowErrno();
  return count;
}

std::size_t ReadPiped(std::FILE* stream, std::span<char> buffer) {
  const std::size_t count = ReadSome(stream, buffer);
  Budget::Extend(count);
  return count;
}

}  // namespace

File::File(std::string name, Source source, std::size_t stated_bytes,
           std::filesystem::path disk_path)
    : name_(std::move(name)),
      source_(std::move(source)),
      stated_bytes_(stated_bytes),
      disk_path_(std::move(disk_path)) {}

File File::Open(const std::filesystem::path& path, std::string name) {
  const bool regular = std::filesystem::is_regular_file(path);
  const std::size_t size = regular ? std::filesystem::file_size(path) : 0;
  Budget::Extend(size);
  const auto read = [path, regular,
                     stream = std::shared_ptr<std::FILE>()](std::span<char> out) mutable {
    if (!stream) {
      std::FILE* const opened = std::fopen(path.c_str(), "rbe");
      if (!opened) ThrowErrno();
      stream.reset(opened, [](std::FILE* file) { std::fclose(file); });
    }
    return regular ? ReadSome(stream.get(), out) : ReadPiped(stream.get(), out);
  };
  return {std::move(name), read, size, regular ? path : ""};
}

File File::StandardInput() {
  return {"", [](std::span<char> out) { return ReadPiped(stdin, out); }};
}

File File::InMemory(std::string_view bytes, std::string name) {
  return {std::move(name), [bytes](std::span<char> out) mutable {
            const std::size_t count = bytes.copy(out.data(), out.size());
            bytes.remove_prefix(count);
            return count;
          }};
}

std::optional<std::string> File::NameBefore(std::string_view ending) const {
  const std::string base = name_.substr(name_.rfind('/') + 1);
  if (!absl::EndsWithIgnoreCase(base, ToAbseil(ending))) return std::nullopt;
  return Printable(base.substr(0, base.size() - ending.size()));
}

void File::ReadUpTo(std::size_t size) {
  std::array<char, kHeadBytes> buffer;
  while (source_ && bytes_.size() < size) {
    const std::size_t count = source_(buffer);
    if (count == 0) source_ = nullptr;
    if (bytes_.size() + count > kMaxBytes) throw ReadError(kOverTheLimit);
    // A dense map comes with a hundred thousand other files, whose heads are not kept. Beyond its
    // stated size the buffer doubles, and is held twice for a moment.
    if (bytes_.size() + count > std::max(stated_bytes_, 2 * kHeadBytes)) Budget::Draw(count, 2);
    bytes_.append(buffer.data(), count);
  }
}

std::string_view File::FirstBytes() {
  ReadUpTo(kHeadBytes);
  return std::string_view(bytes_).substr(0, kHeadBytes);
}

std::string_view File::Head() {
  if (!head_) head_ = Decoder().Decode(FirstBytes(), /*last=*/true);
  return *head_;
}

std::string_view File::Bytes() {
  if (source_) {
    if (stated_bytes_ > kMaxBytes) throw ReadError(kOverTheLimit);
    Budget::Draw(stated_bytes_);
    bytes_.reserve(stated_bytes_);
  }
  ReadUpTo(kMaxBytes + 1);
  return bytes_;
}

std::string_view File::Content() {
  constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";
  const std::string_view bytes = Bytes();
  if (!IsWideText(bytes)) return bytes.substr(bytes.starts_with(kUtf8Mark) ? kUtf8Mark.size() : 0);
  if (decoded_.empty()) {
    Budget::Draw(bytes.size(), kDecodingCopies);
    decoded_ = Decoder().Decode(bytes, /*last=*/true);
  }
  return decoded_;
}

}  // namespace nexttouch::formats
