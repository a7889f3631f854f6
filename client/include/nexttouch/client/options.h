#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <string>

namespace nexttouch::client {

// Certificates and keys are PEM text, not file names.
struct TlsOptions {
  std::string ca_pem{};           // Who may vouch for the server. Empty is the system's list.
  std::string certificate_pem{};  // With key_pem, for a server that asks for client certificates.
  std::string key_pem{};
  std::string server_name{};  // The name in the server's certificate. Empty is the address's host.
};

struct ClientOptions {
  std::string address{};            // HOST:PORT.
  std::optional<TlsOptions> tls{};  // Unset is plain text.
  std::string token{};              // A bearer token. Empty is none.

  // Lets the token travel in plain text beyond loopback, which is otherwise an error.
  bool insecure = false;

  // How long to try for a server that has not answered yet. Short, as the likely cause is a wrong
  // address or certificate.
  std::chrono::milliseconds connect_timeout = std::chrono::seconds(3);

  // How long one call may take, reconnecting and resending included.
  std::chrono::milliseconds timeout = std::chrono::seconds(30);

  // Called on the caller's thread before each new try, with the cause. It may throw to give up.
  std::function<void(const std::string& cause)> on_retry{};
};

}  // namespace nexttouch::client
