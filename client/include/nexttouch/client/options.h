#pragma once

#include <chrono>
#include <cstddef>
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

  // Called on the caller's thread with news that a person should hear, though the call goes on: the
  // server cannot store a request, or has come back from a backup.
  std::function<void(const std::string& message)> on_notice{};

  // Stops `timeout` from running while the server answers that it cannot store a request. It suits
  // a live link, which should wait for as long as it takes somebody to free the disk.
  bool outlast_full_disk = false;

  // A session holds this much of its latest accepted requests, to send them again to a server that
  // has come back from a backup.
  std::size_t resend_history_bytes = std::size_t{32} << 20;
};

}  // namespace nexttouch::client
