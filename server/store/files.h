#pragma once

// What std::filesystem lacks for files that must outlast a power cut. Failures throw
// std::system_error.

#include <cstdint>
#include <filesystem>
#include <string_view>

#include "proto/descriptor.h"

namespace nexttouch::server {

// `flags` are those of open(2). A new file is for its owner alone.
Descriptor OpenFile(const std::filesystem::path& path, int flags);

// SQLite names its other files after the database, as with "-wal".
std::filesystem::path WithSuffix(std::filesystem::path file, std::string_view suffix);
// 0 for a file that is missing.
std::uintmax_t SizeOf(const std::filesystem::path& file);

// Flushes a file's content, or a directory's list of names.
void Flush(const std::filesystem::path& path);
// Gives a finished file its name, so that a file of that name is never half written.
void Publish(const std::filesystem::path& draft, const std::filesystem::path& file);

}  // namespace nexttouch::server
