#pragma once

// What the gRPC edge does to any call, whichever service it is for.

#include <grpc/grpc.h>
#include <grpc/grpc_security_constants.h>
#include <grpcpp/security/auth_context.h>
#include <grpcpp/server_context.h>
#include <grpcpp/support/status.h>

#include <map>
#include <string_view>

#include "server/edge/access.h"

namespace nexttouch::server {

using Metadata = std::multimap<grpc::string_ref, grpc::string_ref>;

// Empty if there is none.
inline std::string_view FindHeader(const Metadata& metadata, const char* name) {
  const auto found = metadata.find(name);
  if (found == metadata.end()) return {};
  return {found->second.data(), found->second.size()};
}

// `peer` may be null.
inline grpc::Status Authenticate(const Access& access, const Metadata& metadata,
                                 const grpc::AuthContext* peer) {
  // The handshake has verified the certificate, if there was one.
  if (access.NeedsClientCertificate() &&
      (peer == nullptr || peer->FindPropertyValues(GRPC_X509_PEM_CERT_PROPERTY_NAME).empty())) {
    return {grpc::StatusCode::UNAUTHENTICATED, "the server needs a client certificate"};
  }
  const std::string_view header = FindHeader(metadata, "authorization");
  if (access.AcceptsAuthorization(header)) return grpc::Status::OK;
  return {grpc::StatusCode::UNAUTHENTICATED,
          header.empty() ? "the server needs a token, as 'authorization: Bearer TOKEN'"
                         : "the server does not accept this token"};
}

inline grpc::Status Authenticate(const Access& access, const grpc::ServerContextBase& call) {
  return Authenticate(access, call.client_metadata(), call.auth_context().get());
}

// Ends a call from any thread, even while its handler waits to read or write. TryCancel does that
// too, but always says CANCELLED, and clients decide by the code whether to reconnect.
inline void EndCall(grpc::ServerContextBase& call, const grpc::Status& status) {
  grpc_call_cancel_with_status(call.c_call(), static_cast<grpc_status_code>(status.error_code()),
                               status.error_message().c_str(), nullptr);
}

}  // namespace nexttouch::server
