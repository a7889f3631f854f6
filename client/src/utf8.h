#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <string_view>

namespace nexttouch::client {

// Whether protobuf will take `text` as a string.
constexpr bool IsUtf8(std::string_view text) {
  constexpr std::array<char32_t, 5> kLeastOfLength{0, 0, 0x80, 0x800, 0x10000};
  while (!text.empty()) {
    const auto lead = static_cast<unsigned char>(text.front());
    const auto ones = static_cast<std::size_t>(std::countl_one(lead));
    const std::size_t length = ones == 0 ? 1 : ones;
    if (ones == 1 || ones > 4 || length > text.size()) return false;
    char32_t code = lead & (0x7FU >> ones);
    for (const char next : text.substr(1, length - 1)) {
      if ((next & 0xC0) != 0x80) return false;
      code = code << 6 | (next & 0x3F);
    }
    const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
    if (code < kLeastOfLength[length] || code > 0x10FFFF || surrogate) return false;
    text.remove_prefix(length);
  }
  return true;
}

}  // namespace nexttouch::client
