#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace nexttouch::server {

// Where to listen. The host is an IP address, so what it reaches cannot change after it is judged.
struct Address {
  std::string host;
  std::uint16_t port = 0;  // 0 takes a free one.

  // Reads IPV4:PORT, [IPV6]:PORT or localhost:PORT. Throws std::invalid_argument.
  static Address Parse(std::string_view text);

  [[nodiscard]] bool IsLoopback() const;
  [[nodiscard]] std::string ToString() const;
};

}  // namespace nexttouch::server
