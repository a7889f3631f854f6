#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace nexttouch::formats {

// The most that is held of one file.
inline constexpr std::size_t kMaxBytes = std::size_t{1} << 30U;
inline constexpr const char* kOverTheLimit = "it is over the limit of 1 GiB";

// A file on disk, in an archive or on standard input. No more of it is read than is asked
// for, since most of a vendor's export is signals that no reader wants.
class File {
 public:
  // Fills some of a buffer and returns how much, or 0 at the end. Throws ReadError.
  using Source = std::function<std::size_t(std::span<char>)>;

  // `stated_bytes` is its size, if that is known before it is read.
  File(std::string name, Source source, std::size_t stated_bytes = 0,
       std::filesystem::path disk_path = {});
  static File Open(const std::filesystem::path& path, std::string name);
  static File StandardInput();
  static File InMemory(std::string_view bytes, std::string name = "");  // They must outlive it.

  // With its folders, within the export.
  [[nodiscard]] const std::string& name() const { return name_; }
  // Empty unless it is a regular file of its own.
  [[nodiscard]] const std::filesystem::path& disk_path() const { return disk_path_; }

  // The name without its folders and `ending`, if it ends so in any letter case. Printable.
  [[nodiscard]] std::optional<std::string> NameBefore(std::string_view ending) const;

  // The first few kB of Bytes(), and of Content().
  std::string_view FirstBytes();
  std::string_view Head();

  // The file as it is.
  std::string_view Bytes();
  // The same without a byte-order mark, and with UTF-16 or UTF-32 text turned into UTF-8.
  std::string_view Content();

 private:
  void ReadUpTo(std::size_t size);

  std::string name_;
  Source source_;
  std::size_t stated_bytes_;
  std::filesystem::path disk_path_;
  std::string bytes_;
  std::optional<std::string> head_;
  std::string decoded_;
};

}  // namespace nexttouch::formats
