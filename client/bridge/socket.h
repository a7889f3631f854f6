#pragma once

// TCP that never blocks. The OpenIGTLink library's own listener cannot be kept to loopback.

#include <sys/socket.h>

#include <optional>
#include <string>
#include <vector>

#include "nexttouch/wire/address.h"
#include "proto/descriptor.h"

namespace nexttouch::bridge {

struct SocketAddress {
  sockaddr_storage storage{};
  socklen_t size = sizeof storage;

  [[nodiscard]] std::string ToString() const;
};

// At least one address, and those of IPv4 first, which is all that the library's sockets speak.
// Throws if there is none.
std::vector<SocketAddress> Resolve(const wire::Address& address);

// Throws if the address cannot be had.
Descriptor Listen(const SocketAddress& address);

// Empty if nobody is calling.
Descriptor Accept(const Descriptor& listener);

// Starts a call. Once the socket can be written to, PeerOf tells whether it has been answered.
Descriptor Dial(const SocketAddress& address);

SocketAddress AddressOf(const Descriptor& socket);
std::optional<SocketAddress> PeerOf(const Descriptor& socket);

}  // namespace nexttouch::bridge
