#include "nexttouch/client/client.h"

#include <google/protobuf/wrappers.pb.h>
#include <grpcpp/generic/generic_stub.h>

#include <algorithm>
#include <optional>
#include <random>
#include <utility>

#include "client/src/timed_call.h"
#include "client/src/transport.h"

namespace nexttouch::client {
namespace {

using Stub = Transport::Stub;

constexpr std::size_t kMaxPageSize = 1'000;

// 128 random bits.
std::string NewIdempotencyKey() {
  std::random_device random;
  std::string key;
  for (int word = 0; word < 4; ++word) key += std::to_string(random()) + '.';
  return key;
}

// How far a watch has come, so that a new stream can go on from there.
class WatchPlace {
 public:
  explicit WatchPlace(v1::WatchSessionRequest request) : request_(std::move(request)) {}

  // The request for a new stream.
  const v1::WatchSessionRequest& Reopen() {
    repeat_ = last_anatomy_;
    return request_;
  }

  // False for the anatomy with which a new stream starts, if an earlier one has brought it.
  bool Advance(const v1::WatchSessionResponse& event) {
    if (event.has_step()) request_.set_after_sequence(event.step().request().sequence());
    if (!event.has_anatomy()) return true;
    last_anatomy_ = std::hash<std::string>{}(event.anatomy().SerializeAsString());
    return std::exchange(repeat_, std::nullopt) != last_anatomy_;
  }

 private:
  v1::WatchSessionRequest request_;
  std::optional<std::size_t> last_anatomy_;  // Both are hashes.
  std::optional<std::size_t> repeat_;
};

}  // namespace

Client::Client(ClientOptions options)
    : transport_(std::make_shared<Transport>(std::move(options))) {}

Session Client::CreateSession(const v1::CreateSessionRequest& request) const {
  if (request.options().has_ecg_onset_lat_ms() || request.options().has_cycle_length_ms()) {
    transport_->RequireCurrentServer();
  }
  v1::CreateSessionRequest keyed = request;
  if (keyed.idempotency_key().empty()) keyed.set_idempotency_key(NewIdempotencyKey());
  return {transport_, transport_->Call(&Stub::CreateSession, keyed).session()};
}

Session Client::ResumeSession(const std::string& session_id) const {
  const v1::GetSessionResponse state = GetSession(session_id);
  if (state.session().closed()) {
    throw Error(ErrorCode::kWrongState, "session " + session_id + " is closed");
  }
  return {transport_, state.session()};
}

v1::GetSessionResponse Client::GetSession(const std::string& session_id) const {
  v1::GetSessionRequest request;
  request.set_session_id(session_id);
  return transport_->Call(&Stub::GetSession, request);
}

std::vector<v1::Session> Client::ListSessions(std::size_t limit) const {
  return FindSessions({}, limit);
}

std::vector<v1::Session> Client::FindSessions(const SessionFilter& filter,
                                              std::size_t limit) const {
  if (filter.label || filter.closed.has_value()) transport_->RequireCurrentServer();
  v1::ListSessionsRequest request;
  if (filter.label) request.set_label(*filter.label);
  if (filter.closed) request.set_closed(*filter.closed);
  std::vector<v1::Session> sessions;
  while (sessions.size() < limit) {
    request.set_page_size(std::min(limit - sessions.size(), kMaxPageSize));
    const v1::ListSessionsResponse page = transport_->Call(&Stub::ListSessions, request);
    sessions.insert(sessions.end(), page.sessions().begin(), page.sessions().end());
    if (page.next_page_token().empty()) break;
    request.set_page_token(page.next_page_token());
  }
  return sessions;
}

v1::GetMapResponse Client::GetMap(const std::string& session_id, const MapOptions& options) const {
  v1::GetMapRequest request;
  request.set_session_id(session_id);
  request.set_sequence(options.sequence);
  request.set_include_anatomy(options.include_anatomy);
  return transport_->Call(&Stub::GetMap, request);
}

CatheterTracker Client::TrackCatheter(const std::string& session_id) const {
  return {transport_, session_id};
}

void Client::WatchSession(
    v1::WatchSessionRequest request,
    const std::function<bool(const v1::WatchSessionResponse&)>& on_event) const {
  RequireUtf8(request, ErrorCode::kInvalidArgument);
  const bool recorded_only = request.recorded_only();
  WatchPlace place(std::move(request));
  transport_->Retry([&](Deadline& deadline) {
    TimedCall call(*transport_);
    const auto stream =
        transport_->stub().AsyncWatchSession(call.context(), place.Reopen(), call.queue(), &call);
    bool live = false;  // A live session may rest for any time. Keepalives watch the connection.
    v1::WatchSessionResponse event;
    const auto read = [&] {
      stream->Read(&event, &call);
      return call.Await(live ? Deadline::max() : deadline);
    };
    call.Await(deadline);  // If it fails, so does the first read.
    while (read()) {
      if (!place.Advance(event)) continue;
      if (!on_event(event)) return grpc::Status::OK;
      live = !recorded_only;
      if (!event.has_session()) deadline = transport_->NewDeadline();
    }
    if (live) deadline = transport_->NewDeadline();
    return call.Finish(*stream, deadline);
  });
}

void Client::CloseSession(const std::string& session_id) const {
  transport_->CloseSession(session_id);
}

std::vector<std::string> Client::CloseIdleSessions(std::chrono::seconds idle) const {
  if (idle.count() < 1 || !std::in_range<std::uint32_t>(idle.count())) {
    throw Error(ErrorCode::kInvalidArgument, "the idle time is " + std::to_string(idle.count()) +
                                                 " s, and must be from 1 to 4294967295");
  }
  v1::CloseIdleSessionsRequest request;
  request.set_idle_seconds(idle.count());
  const v1::CloseIdleSessionsResponse closed = transport_->Call(&Stub::CloseIdleSessions, request);
  return {closed.session_ids().begin(), closed.session_ids().end()};
}

void Client::DeleteSession(const std::string& session_id) const {
  v1::DeleteSessionRequest request;
  request.set_session_id(session_id);
  RequireUtf8(request, ErrorCode::kInvalidArgument);
  bool tried = false;
  transport_->Retry([&](Deadline deadline) {
    v1::DeleteSessionResponse response;
    const grpc::Status status =
        transport_->Attempt(&Stub::DeleteSession, request, response, deadline);
    // An earlier try may have done it, and only its answer been lost.
    const bool done = std::exchange(tried, true) && status.error_code() == grpc::NOT_FOUND;
    return done ? grpc::Status::OK : status;
  });
}

v1::GetServerInfoResponse Client::GetServerInfo() const {
  return transport_->Call(&Stub::GetServerInfo, v1::GetServerInfoRequest());
}

bool Client::IsServing() const {
  // These have the wire form of grpc.health.v1's request and response. Generating the real ones
  // would clash with any program that has its own copy.
  using Request = google::protobuf::StringValue;
  using Response = google::protobuf::Int32Value;
  constexpr int kServing = 1;

  grpc::TemplatedGenericStub<Request, Response> stub(transport_->channel());
  Response response;
  transport_->Retry([&](Deadline deadline) {
    TimedCall call(*transport_);
    const auto reader =
        stub.PrepareUnaryCall(call.context(), "/grpc.health.v1.Health/Check", {}, call.queue());
    reader->StartCall();
    return call.Finish(*reader, deadline, &response);
  });
  return response.value() == kServing;
}

}  // namespace nexttouch::client
