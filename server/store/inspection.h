#pragma once

// Checks that write nothing. Each throws Error::Kind::kDamaged for damage, and another
// std::runtime_error for a database that is foreign or from a newer release.

#include <filesystem>

#include "server/store/notify.h"
#include "server/store/sqlite.h"

namespace nexttouch::server {

// Comes before any connection, since SQLite removes the log of an empty database file.
void RequireContent(const std::filesystem::path& file);
// Checks whose database it is, its version, and the structure of every page.
void RequireSound(sqlite::Connection& database);

// All of that, and that no part of the file is missing, for a database that nobody is writing.
// A damaged log leaves it usable but behind, and that goes to `notify`.
void Inspect(const std::filesystem::path& file, const Notify& notify);

}  // namespace nexttouch::server
