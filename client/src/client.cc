#include "nexttouch/client/client.h"

#include <google/protobuf/wrappers.pb.h>
#include <grpcpp/generic/generic_stub.h>

#include <algorithm>
#include <utility>

#include "client/src/timed_call.h"
#include "client/src/transport.h"
#include "client/src/utf8.h"

namespace nexttouch::client {
namespace {

using Stub = Transport::Stub;

constexpr std::size_t kMaxPageSize = 1'000;

}  // namespace

Client::Client(ClientOptions options)
    : transport_(std::make_shared<Transport>(std::move(options))) {}

Session Client::CreateSession(const v1::CreateSessionRequest& request) const {
  if (!IsUtf8(request.label())) throw Error(ErrorCode::kInvalidArgument, "label is not UTF-8");
  return {transport_, transport_->Call(&Stub::CreateSession, request).session()};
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
  std::vector<v1::Session> sessions;
  v1::ListSessionsRequest request;
  while (sessions.size() < limit) {
    request.set_page_size(std::min(limit - sessions.size(), kMaxPageSize));
    const v1::ListSessionsResponse page = transport_->Call(&Stub::ListSessions, request);
    sessions.insert(sessions.end(), page.sessions().begin(), page.sessions().end());
    if (page.next_page_token().empty()) break;
    request.set_page_token(page.next_page_token());
  }
  return sessions;
}

void Client::WatchSession(
    v1::WatchSessionRequest request,
    const std::function<bool(const v1::WatchSessionResponse&)>& on_event) const {
  transport_->Retry([&](Deadline& deadline) {
    TimedCall call(*transport_);
    const auto stream =
        transport_->stub().AsyncWatchSession(call.context(), request, call.queue(), &call);
    bool live = false;  // A live session may rest for any time. Keepalives watch the connection.
    v1::WatchSessionResponse event;
    const auto read = [&] {
      stream->Read(&event, &call);
      return call.Await(live ? Deadline::max() : deadline);
    };
    call.Await(deadline);  // If it fails, so does the first read.
    while (read()) {
      if (event.has_anatomy()) request.set_include_anatomy(false);
      if (event.has_step()) request.set_after_sequence(event.step().request().sequence());
      if (!on_event(event)) return grpc::Status::OK;
      live = !request.recorded_only();
      if (!event.has_session()) deadline = transport_->NewDeadline();
    }
    if (live) deadline = transport_->NewDeadline();
    return call.Finish(*stream, deadline);
  });
}

void Client::CloseSession(const std::string& session_id) const {
  transport_->CloseSession(session_id);
}

void Client::DeleteSession(const std::string& session_id) const {
  v1::DeleteSessionRequest request;
  request.set_session_id(session_id);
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
