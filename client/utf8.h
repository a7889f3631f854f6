#pragma once

// The one judge of UTF-8, for the client library and the file readers.

#include <utf8cpp/utf8/core.h>

#include <cstddef>
#include <string_view>

namespace nexttouch {

// The number of bytes before the first that is no part of a valid character.
inline std::size_t ValidUtf8Length(std::string_view text) {
  return static_cast<std::size_t>(utf8::find_invalid(text.begin(), text.end()) - text.begin());
}

// Whether protobuf will take `text` as a string.
inline bool IsUtf8(std::string_view text) { return ValidUtf8Length(text) == text.size(); }

}  // namespace nexttouch
