#pragma once

#include <cstddef>
#include <functional>
#include <stop_token>

#include "nexttouch/v1/guidance.grpc.pb.h"
#include "server/edge/access.h"
#include "server/edge/metrics.h"
#include "server/sessions/limits.h"
#include "server/sessions/quota.h"
#include "server/sessions/registry.h"

namespace nexttouch::server {

// Translates between gRPC and the registry.
//
// Each call has a thread of its own, and a stream reads its next request only once its last answer
// is on its way. So a slow reader or a long set-up holds up itself alone, and HTTP/2 flow control
// bounds what waits.
class GuidanceService final : public v1::GuidanceService::Service {
 public:
  GuidanceService(Registry& registry, const Capacity& capacity, const Access& access,
                  Metrics& metrics);

  grpc::Status CreateSession(grpc::ServerContext* context, const v1::CreateSessionRequest* request,
                             v1::CreateSessionResponse* response) override;
  grpc::Status GetSession(grpc::ServerContext* context, const v1::GetSessionRequest* request,
                          v1::GetSessionResponse* response) override;
  grpc::Status CloseSession(grpc::ServerContext* context, const v1::CloseSessionRequest* request,
                            v1::CloseSessionResponse* response) override;
  grpc::Status Guide(
      grpc::ServerContext* context,
      grpc::ServerReaderWriter<v1::GuideResponse, v1::GuideRequest>* stream) override;
  grpc::Status ListSessions(grpc::ServerContext* context, const v1::ListSessionsRequest* request,
                            v1::ListSessionsResponse* response) override;
  grpc::Status WatchSession(grpc::ServerContext* context, const v1::WatchSessionRequest* request,
                            grpc::ServerWriter<v1::WatchSessionResponse>* writer) override;
  grpc::Status DeleteSession(grpc::ServerContext* context, const v1::DeleteSessionRequest* request,
                             v1::DeleteSessionResponse* response) override;
  grpc::Status CloseIdleSessions(grpc::ServerContext* context,
                                 const v1::CloseIdleSessionsRequest* request,
                                 v1::CloseIdleSessionsResponse* response) override;
  grpc::Status TrackCatheter(grpc::ServerContext* context,
                             grpc::ServerReader<v1::TrackCatheterRequest>* reader,
                             v1::TrackCatheterResponse* response) override;
  grpc::Status GetMap(grpc::ServerContext* context, const v1::GetMapRequest* request,
                      v1::GetMapResponse* response) override;
  grpc::Status GetServerInfo(grpc::ServerContext* context, const v1::GetServerInfoRequest* request,
                             v1::GetServerInfoResponse* response) override;

  // Ends every stream, present and future, with UNAVAILABLE.
  void EndStreams() { stopping_.request_stop(); }

  [[nodiscard]] std::size_t CountStreams() const { return streams_.used(); }
  [[nodiscard]] std::size_t CountWatchers() const { return watchers_.used(); }

 private:
  // Runs `work` for a caller who is let in, and turns its outcome into a status, logged and
  // counted.
  grpc::Status Handle(const char* method, grpc::ServerContext& context,
                      const std::function<void()>& work);
  v1::GuideResponse Respond(v1::GuideRequest request, const std::shared_ptr<Driver>& driver);

  Registry& registry_;
  const Capacity capacity_;
  const Access& access_;
  Metrics& metrics_;
  Quota streams_;
  Quota watchers_;
  Quota tracks_;
  std::stop_source stopping_;
};

}  // namespace nexttouch::server
