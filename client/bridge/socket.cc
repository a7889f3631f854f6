#include "client/bridge/socket.h"

#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <stdexcept>
#include <system_error>

namespace nexttouch::bridge {
namespace {

constexpr int kFlags = SOCK_NONBLOCK | SOCK_CLOEXEC;

const sockaddr* Raw(const SocketAddress& address) {
  return reinterpret_cast<const sockaddr*>(&address.storage);
}

sockaddr* Raw(SocketAddress& address) { return reinterpret_cast<sockaddr*>(&address.storage); }

void SetOption(const Descriptor& socket, int level, int name, int value) {
  setsockopt(socket.number(), level, name, &value, sizeof value);
}

// Advice goes out at once, and a peer that has lost its power or cable shows in about 10 s.
Descriptor TunedForLink(Descriptor socket) {
  SetOption(socket, IPPROTO_TCP, TCP_NODELAY, 1);
  SetOption(socket, SOL_SOCKET, SO_KEEPALIVE, 1);
  SetOption(socket, IPPROTO_TCP, TCP_KEEPIDLE, 4);
  SetOption(socket, IPPROTO_TCP, TCP_KEEPINTVL, 2);
  SetOption(socket, IPPROTO_TCP, TCP_KEEPCNT, 3);
  return socket;
}

}  // namespace

std::string SocketAddress::ToString() const {
  std::array<char, NI_MAXHOST> host{};
  std::array<char, NI_MAXSERV> port{};
  getnameinfo(Raw(*this), size, host.data(), host.size(), port.data(), port.size(),
              NI_NUMERICHOST | NI_NUMERICSERV);
  const auto number = static_cast<std::uint16_t>(std::strtoul(port.data(), nullptr, 10));
  return wire::Address{host.data(), number}.ToString();
}

std::vector<SocketAddress> Resolve(const wire::Address& address) {
  addrinfo hints{};
  hints.ai_socktype = SOCK_STREAM;
  addrinfo* found = nullptr;
  const std::string port = std::to_string(address.port);
  if (const int error = getaddrinfo(address.host.c_str(), port.c_str(), &hints, &found);
      error != 0) {
    throw std::runtime_error("cannot find " + address.host + ": " + gai_strerror(error));
  }
  std::vector<SocketAddress> addresses;
  for (const addrinfo* entry = found; entry != nullptr; entry = entry->ai_next) {
    SocketAddress& next = addresses.emplace_back();
    next.size = entry->ai_addrlen;
    std::memcpy(&next.storage, entry->ai_addr, next.size);
  }
  freeaddrinfo(found);
  std::ranges::partition(addresses,
                         [](const SocketAddress& one) { return one.storage.ss_family == AF_INET; });
  return addresses;
}

Descriptor Listen(const SocketAddress& address) {
  Descriptor listener(socket(address.storage.ss_family, SOCK_STREAM | kFlags, 0));
  SetOption(listener, SOL_SOCKET, SO_REUSEADDR, 1);  // A restart need not wait for old links.
  if (!listener || bind(listener.number(), Raw(address), address.size) != 0 ||
      listen(listener.number(), SOMAXCONN) != 0) {
    const int error = errno;
    throw std::system_error(error, std::generic_category(),
                            "cannot listen on " + address.ToString());
  }
  return listener;
}

Descriptor Accept(const Descriptor& listener) {
  return TunedForLink(Descriptor(accept4(listener.number(), nullptr, nullptr, kFlags)));
}

Descriptor Dial(const SocketAddress& address) {
  Descriptor call =
      TunedForLink(Descriptor(socket(address.storage.ss_family, SOCK_STREAM | kFlags, 0)));
  if (connect(call.number(), Raw(address), address.size) != 0 && errno != EINPROGRESS) return {};
  return call;
}

SocketAddress AddressOf(const Descriptor& socket) {
  SocketAddress address;
  getsockname(socket.number(), Raw(address), &address.size);
  return address;
}

std::optional<SocketAddress> PeerOf(const Descriptor& socket) {
  SocketAddress peer;
  if (getpeername(socket.number(), Raw(peer), &peer.size) != 0) return std::nullopt;
  // A call to a free port of this machine may be given that very port, and answer itself.
  if (peer.ToString() == AddressOf(socket).ToString()) return std::nullopt;
  return peer;
}

}  // namespace nexttouch::bridge
