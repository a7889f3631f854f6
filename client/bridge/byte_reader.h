#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "client/bridge/message.h"
#include "nexttouch/core/point.h"
#include "nexttouch/formats/text.h"

namespace nexttouch::bridge {

// Reads big-endian fields, and throws BadMessage at the end of the bytes. The library's own
// unpacking believes the counts in a message, so a wrong one would make it read past the end.
class ByteReader {
 public:
  explicit ByteReader(std::string_view bytes) : rest_(bytes) {}

  [[nodiscard]] std::string_view rest() const { return rest_; }

  std::string_view Bytes(std::uint64_t count) {
    if (count > rest_.size()) throw BadMessage("it is shorter than its format and its counts say");
    const std::string_view bytes = rest_.substr(0, count);
    rest_.remove_prefix(count);
    return bytes;
  }

  std::uint16_t U16() { return static_cast<std::uint16_t>(Unsigned(2)); }
  std::uint32_t U32() { return static_cast<std::uint32_t>(Unsigned(4)); }
  std::uint64_t U64() { return Unsigned(8); }
  double F32() { return std::bit_cast<float>(U32()); }
  Point Position() { return {F32(), F32(), F32()}; }  // Braces keep the order.

  // A name that is padded with zeros, made safe to print.
  std::string Name(std::size_t size) {
    const std::string_view field = Bytes(size);
    return formats::Printable(field.substr(0, field.find('\0')));
  }

 private:
  std::uint64_t Unsigned(std::size_t size) {
    std::uint64_t value = 0;
    for (const char byte : Bytes(size)) value = value << 8 | static_cast<unsigned char>(byte);
    return value;
  }

  std::string_view rest_;
};

}  // namespace nexttouch::bridge
