#pragma once

// What the gRPC edge does to any call, whichever service it is for.

#include <grpc/grpc.h>
#include <grpcpp/server_context.h>
#include <grpcpp/support/status.h>

namespace nexttouch::server {

// Ends a call from any thread, even while its handler waits to read or write. TryCancel does that
// too, but always says CANCELLED, and clients decide by the code whether to reconnect.
inline void EndCall(grpc::ServerContextBase& call, const grpc::Status& status) {
  grpc_call_cancel_with_status(call.c_call(), static_cast<grpc_status_code>(status.error_code()),
                               status.error_message().c_str(), nullptr);
}

}  // namespace nexttouch::server
