#include "client/src/transport.h"

#include <algorithm>
#include <thread>
#include <utility>

#include "client/src/certificates.h"
#include "client/src/channel.h"

namespace nexttouch::client {
namespace {

constexpr std::chrono::milliseconds kRetryPause{50};
constexpr std::chrono::milliseconds kReconnectWait{250};
// Each try costs the server a proposal and a line of its log.
constexpr std::chrono::milliseconds kFullDiskPause{500};

// The server answers so when it cannot use its disk. It has then accepted nothing.
bool IsServerFault(const grpc::Status& status) { return status.error_code() == grpc::INTERNAL; }

ErrorCode CodeOf(const grpc::Status& status) {
  switch (status.error_code()) {
    case grpc::INVALID_ARGUMENT:
    case grpc::ALREADY_EXISTS:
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
    case grpc::DATA_LOSS:
      return ErrorCode::kDamaged;
    case grpc::UNAVAILABLE:
    case grpc::DEADLINE_EXCEEDED:
    case grpc::CANCELLED:  // By a server that is shutting down.
    case grpc::UNKNOWN:    // The server never says this; gRPC does, of some broken connections.
    case grpc::INTERNAL:
      return ErrorCode::kUnavailable;
    default:
      return ErrorCode::kOther;
  }
}

}  // namespace

Error ErrorOf(const grpc::Status& status) {
  if (status.error_code() != grpc::UNIMPLEMENTED) return {CodeOf(status), status.error_message()};
  return {ErrorCode::kOther, "the server is too old for this request; upgrade it"};
}

Transport::Transport(ClientOptions options)
    : options_(std::move(options)),
      channel_(OpenChannel(options_)),
      stub_(v1::GuidanceService::NewStub(channel_)) {}

void Transport::Authorize(grpc::ClientContext& context) const {
  if (!options_.token.empty()) context.AddMetadata("authorization", "Bearer " + options_.token);
}

void Transport::Notify(const std::string& message) const {
  if (options_.on_notice) options_.on_notice(message);
}

Deadline Transport::NewDeadline() const { return Clock::now() + options_.timeout; }

void Transport::Connect() {
  if (has_connected_) return;
  if (!channel_->WaitForConnected(ToGrpc(Clock::now() + options_.connect_timeout))) {
    const std::string hint = options_.tls ? "that it uses TLS, and that the certificates match"
                                          : "and whether it needs TLS";
    throw Error(ErrorCode::kUnavailable, "cannot connect to " + options_.address + "; " +
                                             FindLapsedCertificate(options_).value_or(
                                                 "check that the server is running, " + hint));
  }
  has_connected_ = true;
}

Error Transport::TimeoutError(const grpc::Status& status) const {
  const std::string span =
      options_.address + " within " + std::to_string(options_.timeout.count()) + " ms: ";
  if (IsServerFault(status)) {
    return {ErrorCode::kUnavailable, "no success at " + span + status.error_message()};
  }
  const bool connected = channel_->GetState(false) == GRPC_CHANNEL_READY;
  const auto lapse = connected ? std::nullopt : FindLapsedCertificate(options_);
  return {ErrorCode::kUnavailable,
          "no answer from " + span + lapse.value_or(status.error_message())};
}

void Transport::Retry(const std::function<grpc::Status(Deadline&)>& attempt) {
  Connect();
  Deadline deadline = NewDeadline();
  bool told_of_fault = false;
  while (true) {
    const grpc::Status status = attempt(deadline);
    if (status.ok()) return;
    if (const Error error = ErrorOf(status); error.code() != ErrorCode::kUnavailable)
      throw Error(error);

    const bool fault = IsServerFault(status);
    const auto pause = fault ? kFullDiskPause : kRetryPause;
    if (fault && options_.outlast_full_disk) deadline = NewDeadline() + pause;
    if (Clock::now() + pause >= deadline) throw TimeoutError(status);
    if (fault && !std::exchange(told_of_fault, true)) {
      Notify("The server failed: " + status.error_message() +
             ". The request is kept, and will be sent again.");
    }
    if (options_.on_retry) options_.on_retry(status.error_message());
    std::this_thread::sleep_for(pause);
    // A channel only reconnects while somebody waits on it.
    channel_->WaitForConnected(ToGrpc(std::min(deadline, Clock::now() + kReconnectWait)));
  }
}

void Transport::RequireCurrentServer() {
  if (server_is_current_) return;
  Call(&Stub::GetServerInfo, v1::GetServerInfoRequest());
  server_is_current_ = true;
}

v1::Session Transport::CloseSession(const std::string& session_id) {
  v1::CloseSessionRequest request;
  request.set_session_id(session_id);
  return Call(&Stub::CloseSession, request).session();
}

}  // namespace nexttouch::client
