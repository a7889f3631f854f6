#pragma once

// TCP that never blocks. The OpenIGTLink library's own listener cannot be kept to loopback.

#include <sys/socket.h>

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "nexttouch/wire/address.h"

namespace nexttouch::bridge {

// Owns a file descriptor.
class Descriptor {
 public:
  Descriptor() = default;
  explicit Descriptor(int number) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor();

  [[nodiscard]] int get() const { return number_; }
  explicit operator bool() const { return number_ >= 0; }

 private:
  int number_ = -1;
};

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
