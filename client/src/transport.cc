#include "client/src/transport.h"

#include <arpa/inet.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>

#include <algorithm>
#include <charconv>
#include <thread>
#include <utility>

#include "nexttouch/client/error.h"

namespace nexttouch::client {
namespace {

using std::chrono::system_clock;

constexpr std::chrono::milliseconds kRetryPause{50};
constexpr std::chrono::milliseconds kReconnectWait{250};
constexpr std::chrono::hours kLongestTimeout{24 * 365};  // Keeps deadlines from overflowing.
constexpr int kFirstBackoffMs = 100;
constexpr int kLongestBackoffMs = 1'000;
// A dead peer shows within their sum, in time to reconnect before the default timeout. Between
// calls gRPC reads its socket only every 5 s, so a ping's answer needs well over that.
constexpr int kKeepaliveIntervalMs = 10'000;
constexpr int kKeepaliveTimeoutMs = 12'000;
constexpr int kMaxResponseBytes = 256 << 20;  // A watched session's anatomy is one message.

bool HasHostAndPort(const std::string& address) {
  const std::size_t colon = address.rfind(':');
  if (colon == std::string::npos || colon == 0) return false;
  const char* end = address.data() + address.size();
  std::uint16_t port = 0;
  return std::from_chars(&address[colon + 1], end, port).ptr == end && port != 0;
}

bool IsLoopback(const std::string& address) {
  const std::string host = address.substr(0, address.rfind(':'));
  in_addr ipv4{};
  if (inet_pton(AF_INET, host.c_str(), &ipv4) == 1) return ntohl(ipv4.s_addr) >> 24 == 127;
  return host == "localhost" || host == "[::1]";
}

void Validate(const ClientOptions& options) {
  const auto require = [](bool holds, const std::string& message) {
    if (!holds) throw Error(ErrorCode::kInvalidArgument, message);
  };
  require(HasHostAndPort(options.address),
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

std::shared_ptr<grpc::Channel> OpenChannel(const ClientOptions& options) {
  Validate(options);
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

  auto credentials = grpc::InsecureChannelCredentials();
  if (const auto& tls = options.tls) {
    credentials = grpc::SslCredentials({tls->ca_pem, tls->key_pem, tls->certificate_pem});
    if (!tls->server_name.empty()) arguments.SetSslTargetNameOverride(tls->server_name);
  }
  return grpc::CreateCustomChannel(options.address, credentials, arguments);
}

ErrorCode CodeOf(const grpc::Status& status) {
  switch (status.error_code()) {
    case grpc::INVALID_ARGUMENT:
      return ErrorCode::kInvalidArgument;
    case grpc::NOT_FOUND:
      return ErrorCode::kNotFound;
    case grpc::FAILED_PRECONDITION:
      return ErrorCode::kWrongState;
    case grpc::UNAUTHENTICATED:
    case grpc::PERMISSION_DENIED:
      return ErrorCode::kUnauthenticated;
    case grpc::RESOURCE_EXHAUSTED:
      return ErrorCode::kResourceExhausted;
    case grpc::ABORTED:
      return ErrorCode::kTakenOver;
    case grpc::UNAVAILABLE:
    case grpc::DEADLINE_EXCEEDED:
    case grpc::CANCELLED:  // By a server that is shutting down.
      return ErrorCode::kUnavailable;
    case grpc::UNKNOWN:  // How gRPC reports some broken connections.
      return status.error_message() == "Stream removed" ? ErrorCode::kUnavailable
                                                        : ErrorCode::kOther;
    default:
      return ErrorCode::kOther;
  }
}

}  // namespace

Transport::Transport(ClientOptions options)
    : options_(std::move(options)),
      channel_(OpenChannel(options_)),
      stub_(v1::GuidanceService::NewStub(channel_)) {}

void Transport::Authorize(grpc::ClientContext& context) const {
  if (!options_.token.empty()) context.AddMetadata("authorization", "Bearer " + options_.token);
}

Deadline Transport::NewDeadline() const { return system_clock::now() + options_.timeout; }

void Transport::Connect() {
  if (has_connected_) return;
  if (!channel_->WaitForConnected(system_clock::now() + options_.connect_timeout)) {
    throw Error(ErrorCode::kUnavailable,
                "cannot connect to " + options_.address + "; check that the server is running, " +
                    (options_.tls ? "that it uses TLS, and that the certificates match"
                                  : "and whether it needs TLS"));
  }
  has_connected_ = true;
}

void Transport::Retry(const std::function<grpc::Status(Deadline&)>& attempt) {
  Connect();
  Deadline deadline = NewDeadline();
  while (true) {
    const grpc::Status status = attempt(deadline);
    if (status.ok()) return;
    const ErrorCode code = CodeOf(status);
    if (code != ErrorCode::kUnavailable) throw Error(code, status.error_message());
    if (system_clock::now() + kRetryPause >= deadline) {
      throw Error(code, "no answer from " + options_.address + " within " +
                            std::to_string(options_.timeout.count()) +
                            " ms: " + status.error_message());
    }
    if (options_.on_retry) options_.on_retry(status.error_message());
    std::this_thread::sleep_for(kRetryPause);
    // A channel only reconnects while somebody waits on it.
    channel_->WaitForConnected(std::min(deadline, system_clock::now() + kReconnectWait));
  }
}

v1::Session Transport::CloseSession(const std::string& session_id) {
  v1::CloseSessionRequest request;
  request.set_session_id(session_id);
  return Call(&Stub::CloseSession, request).session();
}

}  // namespace nexttouch::client
