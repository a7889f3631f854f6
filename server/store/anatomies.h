#pragma once

// The tables `anatomies` and `anatomy_parts`.
//
// A shell that is replaced every few seconds would add gigabytes in an hour. So the record keeps
// the anatomy in force, and only a selection of the earlier ones.

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "server/store/sqlite.h"

namespace nexttouch::server::anatomies {

// What a session keeps besides the anatomy in force.
inline constexpr std::size_t kMaxEarlier = 64;
inline constexpr std::size_t kMaxEarlierBytes = 32 << 20;

struct Entry {
  std::uint64_t sequence = 0;  // Of the step that brought it, or 0 for the start.
  std::int64_t first_part = 0;
  std::int64_t last_part = 0;
  std::size_t bytes = 0;
  std::size_t vertices = 0;  // At most.
};

// Adds a part after the session's last, and returns its number. It is loose until an entry has it.
std::int64_t AddPart(sqlite::Connection& database, const std::string& id, std::string_view bytes);
// Makes this the anatomy in force, and thins out the earlier ones, whose parts become loose.
void Add(sqlite::Connection& database, const std::string& id, const Entry& entry);
// Returns false if there was none.
bool EraseLoosePart(sqlite::Connection& database, const std::string& id);

std::optional<Entry> FirstFrom(sqlite::Connection& database, const std::string& id,
                               std::uint64_t sequence);
// A serialized Anatomy. Empty if it is damaged.
std::string Join(sqlite::Connection& database, const std::string& id, const Entry& entry);

}  // namespace nexttouch::server::anatomies
