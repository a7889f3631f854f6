#include "server/page/authority.h"

#include <arpa/inet.h>

#include <algorithm>
#include <cctype>
#include <charconv>

namespace nexttouch::page {

std::optional<Authority> ParseAuthority(std::string_view text) {
  Authority authority;
  const std::size_t colon = text.rfind(':');
  if (colon != std::string_view::npos && !text.ends_with(']')) {
    const std::string_view digits = text.substr(colon + 1);
    std::uint16_t port = 0;
    const auto [end, error] = std::from_chars(digits.begin(), digits.end(), port);
    if (error != std::errc{} || end != digits.end()) return std::nullopt;
    authority.port = port;
    text = text.substr(0, colon);
  }
  if (text.starts_with('[') && text.ends_with(']')) {
    text = text.substr(1, text.size() - 2);
  } else if (text.find(':') != std::string_view::npos) {
    return std::nullopt;
  }
  if (text.empty()) return std::nullopt;
  authority.host = text;
  std::ranges::transform(authority.host, authority.host.begin(),
                         [](unsigned char c) { return std::tolower(c); });
  return authority;
}

bool IsFixedHost(const std::string& host) {
  in6_addr address{};
  return host == "localhost" || inet_pton(AF_INET, host.c_str(), &address) == 1 ||
         inet_pton(AF_INET6, host.c_str(), &address) == 1;
}

std::string LocalUrl(bool tls, const std::string& host, int port) {
  std::string name = host;
  if (host == "0.0.0.0" || host == "::") {
    name = "localhost";
  } else if (host.find(':') != std::string::npos) {
    name = '[' + host + ']';
  }
  return (tls ? "https://" : "http://") + name + ':' + std::to_string(port) + '/';
}

}  // namespace nexttouch::page
