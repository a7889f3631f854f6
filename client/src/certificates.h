#pragma once

#include <optional>
#include <string>

#include "nexttouch/client/options.h"

namespace nexttouch::client {

// gRPC says only that a handshake failed. This names a certificate that has expired or is not yet
// valid, if there is one: the client's, the server's or the CA's. It takes up to a second.
std::optional<std::string> FindLapsedCertificate(const ClientOptions& options);

}  // namespace nexttouch::client
