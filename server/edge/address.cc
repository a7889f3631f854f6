#include "server/edge/address.h"

#include <arpa/inet.h>
#include <netinet/in.h>

#include <charconv>
#include <stdexcept>

namespace nexttouch::server {

Address Address::Parse(std::string_view text) {
  const std::size_t colon = text.rfind(':');
  std::string_view host = text.substr(0, colon);
  const std::string_view port = text.substr(colon + 1);
  const bool ipv6 = host.starts_with('[') && host.ends_with(']');
  if (ipv6) host = host.substr(1, host.size() - 2);

  // Given the name, gRPC settles for either loopback address, and so misses a port in use.
  Address address{std::string(host == "localhost" ? "127.0.0.1" : host)};
  const auto parsed = std::from_chars(port.begin(), port.end(), address.port);
  in6_addr unused{};
  if (parsed.ec != std::errc{} || parsed.ptr != port.end() ||
      inet_pton(ipv6 ? AF_INET6 : AF_INET, address.host.c_str(), &unused) != 1) {
    throw std::invalid_argument("'" + std::string(text) +
                                "' is not HOST:PORT, with an IP address or localhost as the host "
                                "and a port from 0 to 65535");
  }
  return address;
}

bool Address::IsLoopback() const {
  in6_addr ipv6{};
  if (inet_pton(AF_INET6, host.c_str(), &ipv6) == 1) return IN6_IS_ADDR_LOOPBACK(&ipv6);
  return host.starts_with("127.");
}

std::string Address::ToString() const {
  const bool ipv6 = host.find(':') != std::string::npos;
  return (ipv6 ? "[" + host + "]" : host) + ":" + std::to_string(port);
}

}  // namespace nexttouch::server
