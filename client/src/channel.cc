#include "client/src/channel.h"

#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>

#include <algorithm>
#include <string>

#include "nexttouch/client/error.h"
#include "nexttouch/wire/address.h"

namespace nexttouch::client {
namespace {

constexpr std::chrono::hours kLongestTimeout{24 * 365};  // Keeps deadlines from overflowing.
constexpr int kFirstBackoffMs = 100;
constexpr int kLongestBackoffMs = 1'000;
// A dead peer shows within their sum, in time to reconnect before the default timeout. Between
// calls gRPC reads its socket only every 5 s, so a ping's answer needs well over that.
constexpr int kKeepaliveIntervalMs = 10'000;
constexpr int kKeepaliveTimeoutMs = 12'000;
constexpr int kMaxResponseBytes = 256 << 20;  // A watched session's anatomy is one message.

// HOST:PORT, or one of gRPC's own names for it, such as "dns:///HOST:PORT".
bool NamesAServer(const std::string& text) {
  if (const auto address = wire::ParseAddress(text)) return address->port != 0;
  return text.starts_with("dns:") || text.starts_with("ipv4:") || text.starts_with("ipv6:");
}

bool IsLoopback(const std::string& text) {
  const auto address = wire::ParseAddress(text);
  return address && address->IsLoopback();
}

void Validate(const ClientOptions& options) {
  const auto require = [](bool holds, const std::string& message) {
    if (!holds) throw Error(ErrorCode::kInvalidArgument, message);
  };
  require(NamesAServer(options.address),
          "the server's address is \"" + options.address + "\", and must be HOST:PORT");
  require(std::ranges::all_of(options.token, [](char c) { return c > ' ' && c <= '~'; }),
          "the token must be printable ASCII without spaces");
  require(options.token.empty() || options.tls || options.insecure || IsLoopback(options.address),
          "the token would travel in plain text; use TLS, or allow it with \"insecure\"");
  require(!options.tls || options.tls->certificate_pem.empty() == options.tls->key_pem.empty(),
          "a client certificate and its key must be given together");
  for (const auto timeout : {options.timeout, options.connect_timeout}) {
    require(timeout.count() > 0 && timeout <= kLongestTimeout,
            "a timeout must be from 1 ms to a year");
  }
}

}  // namespace

grpc::ChannelArguments ArgumentsFor(const ClientOptions& options) {
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(kMaxResponseBytes);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, kFirstBackoffMs);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, kLongestBackoffMs);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, kKeepaliveIntervalMs);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, kKeepaliveTimeoutMs);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);  // Minutes may pass between touches.
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);     // No backoff from other clients.
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);                // Retry() does that.
  // gRPC would send even loopback traffic to the environment's http_proxy.
  if (IsLoopback(options.address)) arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  if (options.tls && !options.tls->server_name.empty()) {
    arguments.SetSslTargetNameOverride(options.tls->server_name);
  }
  return arguments;
}

std::shared_ptr<grpc::Channel> OpenChannel(const ClientOptions& options) {
  Validate(options);
  const auto& tls = options.tls;
  const auto credentials =
      tls ? grpc::SslCredentials({tls->ca_pem, tls->key_pem, tls->certificate_pem})
          : grpc::InsecureChannelCredentials();
  return grpc::CreateCustomChannel(options.address, credentials, ArgumentsFor(options));
}

}  // namespace nexttouch::client
