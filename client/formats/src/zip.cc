#include "client/formats/src/zip.h"

#include <archive.h>
#include <archive_entry.h>

#include <algorithm>
#include <array>
#include <clocale>
#include <memory>

#include "client/formats/src/text.h"
#include "nexttouch/formats/read.h"

namespace nexttouch::formats {
namespace {

constexpr std::size_t kBlockBytes = 1 << 16;

[[noreturn]] void ThrowDamaged(archive* reader) {
  const char* const cause = archive_error_string(reader);
  throw ReadError("the zip is damaged or cut short (" + Excerpt(cause ? cause : "no detail") +
                  "). Copy it again");
}

// libarchive gives names in the thread's locale, and none at all where that cannot spell them.
archive_entry* NextEntry(archive* reader, std::string& name) {
  static const locale_t kUtf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  const locale_t previous = uselocale(kUtf8);
  archive_entry* entry = nullptr;
  const int status = archive_read_next_header(reader, &entry);
  const bool found = status == ARCHIVE_OK || status == ARCHIVE_WARN;
  const char* const path = found ? archive_entry_pathname(entry) : nullptr;
  uselocale(previous);
  if (status == ARCHIVE_EOF) return nullptr;
  if (!found) ThrowDamaged(reader);
  name = ReplaceAll(path ? path : "unnamed", "\\", "/");
  return entry;
}

void RequirePlain(archive_entry* entry) {
  if (archive_entry_is_encrypted(entry) == 0) return;
  throw ReadError(
      "the zip is encrypted, as CARTO workstations do to an export. Unpack it with its password, "
      "and give the zip or the folder inside");
}

// From the name of a zip's first file on. Empty for anything else.
std::string_view FirstName(std::string_view head) {
  constexpr std::size_t kNameAt = 30;
  return head.starts_with("PK\x03\x04") && head.size() > kNameAt ? head.substr(kNameAt) : "";
}

}  // namespace

bool IsOfficeDocument(std::string_view head) {
  const std::string name = ReplaceAll(Lower(FirstName(head).substr(0, 32)), "\\", "/");
  return std::ranges::any_of(
      std::array{"[content_types].xml", "_rels/", "docprops/", "customxml/", "xl/"},
      [&](const char* part) { return name.starts_with(part); });
}

bool IsArchive(std::string_view head) {
  return (head.starts_with("PK\x03\x04") || head.starts_with("PK\x05\x06")) &&
         !IsOfficeDocument(head) && !FirstName(head).starts_with("mimetypeapplication/");
}

void ForEachInZip(File& zip, const std::string& prefix, const std::function<void(File&)>& visit) {
  const std::unique_ptr<archive, int (*)(archive*)> owner(archive_read_new(), archive_read_free);
  archive* const reader = owner.get();
  // By the directory at its end, so that an archive that lacks its last maps does not pass.
  archive_read_support_format_zip_seekable(reader);
  const int status = zip.disk_path().empty()
                         ? archive_read_open_memory(reader, zip.Bytes().data(), zip.Bytes().size())
                         : archive_read_open_filename(reader, zip.disk_path().c_str(), kBlockBytes);
  if (status != ARCHIVE_OK) ThrowDamaged(reader);

  const auto unpack = [&](std::span<char> buffer) {
    const la_ssize_t count = archive_read_data(reader, buffer.data(), buffer.size());
    if (count < 0) ThrowDamaged(reader);
    return static_cast<std::size_t>(count);
  };
  std::string name;
  while (archive_entry* const entry = NextEntry(reader, name)) {
    if (archive_entry_filetype(entry) != AE_IFREG) continue;
    RequirePlain(entry);
    File file(prefix + name, unpack, std::max<la_int64_t>(archive_entry_size(entry), 0));
    visit(file);
  }
}

}  // namespace nexttouch::formats
