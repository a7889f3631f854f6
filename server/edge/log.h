#pragma once

// The server's log, on standard error. Never pass it a token or a user's label.

#include <cstdint>
#include <initializer_list>
#include <string_view>
#include <utility>

namespace nexttouch::server::log {

enum class Level : std::uint8_t { kDebug, kInfo, kWarn, kError, kFatal };
enum class Format : std::uint8_t { kText, kJson };

// A name and its value.
using Field = std::pair<std::string_view, std::string_view>;

// Call it before any other thread starts.
void Configure(Level least, Format format);

// Writes one line, whatever the message and the values hold. Thread-safe.
void Write(Level level, std::string_view message, std::initializer_list<Field> fields = {});

}  // namespace nexttouch::server::log
