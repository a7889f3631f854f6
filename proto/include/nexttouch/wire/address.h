#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace nexttouch::wire {

// Where a server listens.
struct Address {
  std::string host;  // In lower case, and without the brackets of an IPv6 address.
  std::uint16_t port = 0;

  // Whether the host is an IPv4 or IPv6 address, and not a name.
  [[nodiscard]] bool IsIp() const;
  // Whether it is localhost or a loopback address. No other name is looked up.
  [[nodiscard]] bool IsLoopback() const;
  [[nodiscard]] std::string ToString() const;
};

// Reads HOST:PORT or [IPV6]:PORT. The port may be left out only if it has a default. Empty if
// `text` is malformed.
std::optional<Address> ParseAddress(std::string_view text,
                                    std::optional<std::uint16_t> default_port = std::nullopt);

}  // namespace nexttouch::wire
