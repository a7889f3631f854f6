#include "server/edge/guidance_service.h"

#include <google/protobuf/unknown_field_set.h>

#include <array>
#include <chrono>
#include <exception>
#include <memory>
#include <string>
#include <utility>

#include "nexttouch/core/invalid_input.h"
#include "server/edge/call.h"
#include "server/edge/gate.h"
#include "server/edge/log.h"
#include "server/error.h"

namespace nexttouch::server {
namespace {

using grpc::StatusCode;
using GuideStream = grpc::ServerReaderWriter<v1::GuideResponse, v1::GuideRequest>;

constexpr std::array kCodeNames{
    "OK",        "CANCELLED",      "UNKNOWN",           "INVALID_ARGUMENT",   "DEADLINE_EXCEEDED",
    "NOT_FOUND", "ALREADY_EXISTS", "PERMISSION_DENIED", "RESOURCE_EXHAUSTED", "FAILED_PRECONDITION",
    "ABORTED",   "OUT_OF_RANGE",   "UNIMPLEMENTED",     "INTERNAL",           "UNAVAILABLE",
    "DATA_LOSS", "UNAUTHENTICATED"};

StatusCode ToCode(Error::Kind kind) {
  switch (kind) {
    case Error::Kind::kNotFound:
      return StatusCode::NOT_FOUND;
    case Error::Kind::kWrongState:
      return StatusCode::FAILED_PRECONDITION;
    case Error::Kind::kFull:
      return StatusCode::RESOURCE_EXHAUSTED;
    case Error::Kind::kTakenOver:
      return StatusCode::ABORTED;
    case Error::Kind::kDamaged:
      return StatusCode::DATA_LOSS;
    case Error::Kind::kKeyReused:
      return StatusCode::ALREADY_EXISTS;
    case Error::Kind::kAbandoned:
      return StatusCode::UNAVAILABLE;
    case Error::Kind::kStoreFailed:
      break;  // Not UNAVAILABLE, which clients retry in silence: a person has to act.
  }
  return StatusCode::INTERNAL;
}

grpc::Status StatusOf(grpc::ServerContext& call, const std::function<void()>& work) {
  try {
    work();
    return grpc::Status::OK;
  } catch (const InvalidInput& error) {
    return {StatusCode::INVALID_ARGUMENT, error.what()};
  } catch (const Error& error) {
    if (error.kind() == Error::Kind::kStoreFailed) {
      call.AddTrailingMetadata("nexttouch-resend", "later");
    }
    return {ToCode(error.kind()), error.what()};
  } catch (const std::exception& error) {
    return {StatusCode::INTERNAL, error.what()};
  }
}

log::Level Severity(StatusCode code) {
  if (code == StatusCode::INTERNAL || code == StatusCode::DATA_LOSS) return log::Level::kError;
  if (code == StatusCode::RESOURCE_EXHAUSTED) return log::Level::kWarn;
  return code == StatusCode::ABORTED ? log::Level::kInfo : log::Level::kDebug;
}

auto EndAtShutdown(grpc::ServerContext& call, const std::stop_source& stopping) {
  return std::stop_callback(stopping.get_token(), [&call] {
    EndCall(call, {StatusCode::UNAVAILABLE, "the server is shutting down"});
  });
}

auto EndAtRevocation(grpc::ServerContext& call, const Access& access, Right needed) {
  return std::stop_callback(access.RevocationOf(CallerOf(call).authorization, needed), [&call] {
    log::Write(log::Level::kInfo, "stream ended, as its token is revoked", {{"peer", call.peer()}});
    EndCall(call, {StatusCode::UNAUTHENTICATED, "this token has been revoked"});
  });
}

// gRPC's Read() returns false alike at the stream's end and for bytes that do not parse, and has no
// other sign. But only parsing clears the message, so a mark that is still in it tells the two
// apart. No client can send the mark: protobuf has no field number 0.
template <class Request>
bool ReadRequest(auto& stream, Request& request) {
  const auto unknown_fields = [&]() -> auto& {
    return *Request::GetReflection()->MutableUnknownFields(&request);
  };
  unknown_fields().AddVarint(0, 0);
  if (stream.Read(&request)) return true;
  if (!unknown_fields().empty() && unknown_fields().field(0).number() == 0) return false;
  throw InvalidInput("the request is not a valid " + Request::descriptor()->name() +
                     "; is all of its text UTF-8?");
}

class StreamWatcher final : public Watcher {
 public:
  StreamWatcher(grpc::ServerContext& call, grpc::ServerWriter<v1::WatchSessionResponse>& writer)
      : call_(call), writer_(writer) {}

  bool Send(const v1::WatchSessionResponse& event) override { return writer_.Write(event); }
  bool IsGone() override { return call_.IsCancelled(); }

 private:
  grpc::ServerContext& call_;
  grpc::ServerWriter<v1::WatchSessionResponse>& writer_;
};

}  // namespace

GuidanceService::GuidanceService(Registry& registry, const Capacity& capacity, const Access& access,
                                 Metrics& metrics)
    : registry_(registry),
      capacity_(capacity),
      access_(access),
      metrics_(metrics),
      streams_(capacity.streams, "Guide streams", "--max-streams"),
      watchers_(capacity.watchers, "WatchSession streams", "--max-watchers"),
      tracks_(capacity.watchers, "TrackCatheter streams", "--max-watchers") {}

grpc::Status GuidanceService::Handle(const char* method, grpc::ServerContext& context,
                                     const std::function<void()>& work) {
  // The gate has reported a refusal already, but cannot keep a handler from
  // running.
  if (grpc::Status refusal = Authorize(access_, method, CallerOf(context)); !refusal.ok())
    return refusal;

  grpc::Status status = StatusOf(context, work);
  const char* code = kCodeNames.at(status.error_code());
  metrics_.CountCall(method, code);
  if (!status.ok()) {
    log::Write(Severity(status.error_code()), status.error_message(),
               {{"method", method}, {"code", code}, {"peer", context.peer()}});
  }
  return status;
}

grpc::Status GuidanceService::CreateSession(grpc::ServerContext* context,
                                            const v1::CreateSessionRequest* request,
                                            v1::CreateSessionResponse* response) {
  return Handle("CreateSession", *context, [&] {
    const v1::Session& session = *response->mutable_session() = registry_.Create(*request);
    log::Write(log::Level::kInfo, "session created",
               {{"session", session.id()},
                {"strategy", v1::Strategy_Name(session.options().strategy())},
                {"peer", context->peer()}});
  });
}

grpc::Status GuidanceService::GetSession(grpc::ServerContext* context,
                                         const v1::GetSessionRequest* request,
                                         v1::GetSessionResponse* response) {
  return Handle("GetSession", *context, [&] { *response = registry_.Get(request->session_id()); });
}

grpc::Status GuidanceService::CloseSession(grpc::ServerContext* context,
                                           const v1::CloseSessionRequest* request,
                                           v1::CloseSessionResponse* response) {
  return Handle("CloseSession", *context, [&] {
    *response->mutable_session() = registry_.Close(request->session_id());
    log::Write(log::Level::kInfo, "session closed",
               {{"session", request->session_id()}, {"peer", context->peer()}});
  });
}

grpc::Status GuidanceService::Guide(grpc::ServerContext* context, GuideStream* stream) {
  return Handle("Guide", *context, [&] {
    const Quota::Place place = streams_.Take();
    const auto driver = std::make_shared<Driver>();
    const auto at_shutdown = EndAtShutdown(*context, stopping_);
    const auto at_revocation = EndAtRevocation(*context, access_, Right::kAll);
    const std::stop_callback at_takeover(driver->superseded(), [context] {
      EndCall(*context, {StatusCode::ABORTED, kTakenOverMessage});
    });
    for (bool open = true; open;) {
      v1::GuideRequest request;
      open = ReadRequest(*stream, request) && stream->Write(Respond(std::move(request), driver));
    }
    if (driver->superseded().stop_requested()) {
      throw Error(Error::Kind::kTakenOver, kTakenOverMessage);
    }
  });
}

v1::GuideResponse GuidanceService::Respond(v1::GuideRequest request,
                                           const std::shared_ptr<Driver>& driver) {
  const auto start = std::chrono::steady_clock::now();
  const std::string id = request.session_id();
  auto [response, replayed] = registry_.Guide(std::move(request), driver);

  auto outcome = replayed ? Metrics::Outcome::kReplayed : Metrics::Outcome::kAccepted;
  const std::string sequence = std::to_string(response.sequence());
  if (response.has_rejection()) {
    outcome = Metrics::Outcome::kRejected;
    log::Write(log::Level::kInfo, "request rejected",
               {{"session", id}, {"sequence", sequence}, {"why", response.rejection().message()}});
  } else {
    log::Write(log::Level::kDebug, replayed ? "request replayed" : "request accepted",
               {{"session", id}, {"sequence", sequence}});
  }
  metrics_.CountAnswer(outcome, response.touch_ids_size(),
                       std::chrono::steady_clock::now() - start);
  return std::move(response);
}

grpc::Status GuidanceService::ListSessions(grpc::ServerContext* context,
                                           const v1::ListSessionsRequest* request,
                                           v1::ListSessionsResponse* response) {
  return Handle("ListSessions", *context, [&] { *response = registry_.List(*request); });
}

grpc::Status GuidanceService::WatchSession(grpc::ServerContext* context,
                                           const v1::WatchSessionRequest* request,
                                           grpc::ServerWriter<v1::WatchSessionResponse>* writer) {
  return Handle("WatchSession", *context, [&] {
    const Quota::Place place = watchers_.Take();
    const auto at_shutdown = EndAtShutdown(*context, stopping_);
    const auto at_revocation = EndAtRevocation(*context, access_, Right::kWatch);
    StreamWatcher watcher(*context, *writer);
    registry_.Watch(*request, watcher);
  });
}

grpc::Status GuidanceService::DeleteSession(grpc::ServerContext* context,
                                            const v1::DeleteSessionRequest* request,
                                            v1::DeleteSessionResponse* /*response*/) {
  return Handle("DeleteSession", *context, [&] {
    registry_.Delete(request->session_id());
    log::Write(log::Level::kInfo, "session deleted",
               {{"session", request->session_id()}, {"peer", context->peer()}});
  });
}

grpc::Status GuidanceService::CloseIdleSessions(grpc::ServerContext* context,
                                                const v1::CloseIdleSessionsRequest* request,
                                                v1::CloseIdleSessionsResponse* response) {
  return Handle("CloseIdleSessions", *context, [&] {
    *response = registry_.CloseIdle(*request);
    for (const std::string& id : response->session_ids()) {
      log::Write(log::Level::kInfo, "idle session closed",
                 {{"session", id}, {"peer", context->peer()}});
    }
  });
}

grpc::Status GuidanceService::TrackCatheter(grpc::ServerContext* context,
                                            grpc::ServerReader<v1::TrackCatheterRequest>* reader,
                                            v1::TrackCatheterResponse* /*response*/) {
  return Handle("TrackCatheter", *context, [&] {
    const Quota::Place place = tracks_.Take();
    const auto at_shutdown = EndAtShutdown(*context, stopping_);
    const auto at_revocation = EndAtRevocation(*context, access_, Right::kAll);
    CatheterTrack track = registry_.Track();
    for (v1::TrackCatheterRequest request; ReadRequest(*reader, request); request = {}) {
      track.Pass(std::move(request));
    }
  });
}

grpc::Status GuidanceService::GetMap(grpc::ServerContext* context, const v1::GetMapRequest* request,
                                     v1::GetMapResponse* response) {
  return Handle("GetMap", *context, [&] {
    *response = registry_.Map(*request, [context] { return context->IsCancelled(); });
  });
}

grpc::Status GuidanceService::GetServerInfo(grpc::ServerContext* context,
                                            const v1::GetServerInfoRequest* /*request*/,
                                            v1::GetServerInfoResponse* response) {
  return Handle("GetServerInfo", *context, [&] { *response = DescribeServer(capacity_); });
}

}  // namespace nexttouch::server
