#pragma once

#include <chrono>
#include <cstddef>
#include <memory>

#include "nexttouch/wire/address.h"
#include "server/edge/access.h"
#include "server/edge/metrics.h"
#include "server/sessions/limits.h"
#include "server/sessions/registry.h"

namespace grpc {
class Server;
}

namespace nexttouch::server {

class GuidanceService;

struct GrpcOptions {
  wire::Address address;
  Capacity capacity;
  // A silent peer is pinged after this long, and dropped if it stays silent as long again, or
  // for 12 s if that is longer.
  std::chrono::seconds keepalive;
};

// Serves guidance, health and reflection from construction to destruction.
class GrpcServer {
 public:
  // Throws std::runtime_error if it cannot listen.
  GrpcServer(const GrpcOptions& options, Registry& registry, const Access& access,
             Metrics& metrics);
  // Ends the streams, and waits for the requests in hand.
  ~GrpcServer();

  void SetHealthy(bool healthy);

  // With the port in use.
  [[nodiscard]] const wire::Address& address() const { return address_; }
  [[nodiscard]] std::size_t CountStreams() const;
  [[nodiscard]] std::size_t CountWatchers() const;

 private:
  wire::Address address_;
  std::unique_ptr<GuidanceService> service_;
  std::unique_ptr<grpc::Server> server_;
};

}  // namespace nexttouch::server
