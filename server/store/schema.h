#pragma once

#include <cstdint>

#include "server/store/sqlite.h"

namespace nexttouch::server {

inline constexpr std::int64_t kApplicationId = 0x4E585443;  // "NXTC"
inline constexpr std::int64_t kSchemaVersion = 4;

// Brings a database of an earlier version, or a blank one, up to date in one transaction.
void Migrate(sqlite::Connection& database);

}  // namespace nexttouch::server
