#pragma once

// Who may make which gRPC call.

#include <grpcpp/support/status.h>

#include <memory>
#include <string_view>

#include "server/edge/access.h"
#include "server/edge/metrics.h"

namespace grpc {
class ServerBuilder;
class ServerContextBase;
class ServerCredentials;
}  // namespace grpc

namespace nexttouch::server {

// What a call shows for itself.
struct Caller {
  std::string_view authorization;  // The header, or empty.
  bool has_certificate = false;    // The handshake has verified it.
};

Caller CallerOf(const grpc::ServerContextBase& call);

// Whether the caller may use `method`, which is a name such as "GetSession" or its whole path.
grpc::Status Authorize(const Access& access, std::string_view method, const Caller& caller);

// Puts a gate before every service but health, and returns the credentials to listen with.
// `access` and `metrics` must outlive the server.
std::shared_ptr<grpc::ServerCredentials> InstallGate(grpc::ServerBuilder& builder,
                                                     const Access& access, Metrics& metrics);

}  // namespace nexttouch::server
