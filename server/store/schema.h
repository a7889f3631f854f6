#pragma once

#include <filesystem>

#include "server/store/sqlite.h"

namespace nexttouch::server {

// Opens the database for durable writes, creating or migrating it as needed. One that is damaged,
// foreign or from a newer release is left untouched, and std::runtime_error says so.
sqlite::Connection OpenDatabase(const std::filesystem::path& file);

}  // namespace nexttouch::server
