#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace nexttouch::page {

// The HOST[:PORT] part of a URL, as in a Host header or an address to listen on.
struct Authority {
  // In lower case, and without the brackets of an IPv6 address.
  std::string host;
  std::optional<std::uint16_t> port;
};

// Empty if `text` is malformed.
std::optional<Authority> ParseAuthority(std::string_view text);

// Whether `host` is an IP address or localhost: a name that no outside DNS server can redirect.
bool IsFixedHost(const std::string& host);

// The URL at which a browser on this machine reaches a server that listens on `host`.
std::string LocalUrl(bool tls, const std::string& host, int port);

}  // namespace nexttouch::page
