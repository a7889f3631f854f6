#include "server/edge/grpc_server.h"

#include <google/protobuf/stubs/logging.h>
#include <grpc/support/log.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/resource_quota.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include <algorithm>
#include <stdexcept>
#include <string>

#include "server/edge/gate.h"
#include "server/edge/guidance_service.h"
#include "server/edge/log.h"

namespace nexttouch::server {
namespace {

// Threads for unary calls and reflection, on top of one for each stream.
constexpr std::size_t kSpareThreads = 256;
constexpr std::chrono::seconds kShutdownGrace{2};
// Between calls, a healthy gRPC client reads its socket only every 5 s, and may need two turns to
// answer a ping.
constexpr std::chrono::milliseconds kLeastPingTimeout{12'000};

void KeepAlive(grpc::ServerBuilder& builder, std::chrono::milliseconds interval) {
  const std::chrono::milliseconds timeout = std::max(interval, kLeastPingTimeout);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, static_cast<int>(interval.count()));
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, static_cast<int>(timeout.count()));
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  // Minutes can pass between touches, and both sides must be free to ping throughout.
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PING_STRIKES, 0);
}

// Left alone, both libraries write lines of their own shape into a JSON log.
void AdoptLibraryLogs() {
  gpr_set_log_function([](gpr_log_func_args* entry) {
    log::Write(entry->severity == GPR_LOG_SEVERITY_ERROR ? log::Level::kWarn : log::Level::kDebug,
               entry->message, {{"library", "grpc"}});
  });
  google::protobuf::SetLogHandler(
      [](google::protobuf::LogLevel, const char*, int, const std::string& message) {
        log::Write(log::Level::kWarn, message, {{"library", "protobuf"}});
      });
}

}  // namespace

GrpcServer::GrpcServer(const GrpcOptions& options, Registry& registry, const Access& access,
                       Metrics& metrics)
    : address_(options.address),
      service_(std::make_unique<GuidanceService>(registry, options.capacity, access, metrics)) {
  AdoptLibraryLogs();
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();

  grpc::ServerBuilder builder;
  int port = 0;
  builder.AddListeningPort(address_.ToString(), InstallGate(builder, access, metrics), &port);
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);  // Or two servers would share the port.
  builder.SetMaxReceiveMessageSize(kMaxMessageBytes);
  // TrackCatheter streams have as many places as watchers do.
  const std::size_t streams = options.capacity.streams + 2 * options.capacity.watchers;
  builder.SetResourceQuota(
      grpc::ResourceQuota().SetMaxThreads(static_cast<int>(streams + kSpareThreads)));
  KeepAlive(builder, options.keepalive);
  builder.RegisterService(service_.get());

  server_ = builder.BuildAndStart();
  if (!server_) {
    throw std::runtime_error("cannot listen on " + address_.ToString() +
                             ": the port is in use, or the address is not this machine's");
  }
  address_.port = static_cast<std::uint16_t>(port);
  SetHealthy(true);
}

GrpcServer::~GrpcServer() {
  server_->GetHealthCheckService()->Shutdown();
  service_->EndStreams();
  server_->Shutdown(std::chrono::system_clock::now() + kShutdownGrace);
}

void GrpcServer::SetHealthy(bool healthy) {
  for (const char* service : {"", v1::GuidanceService::service_full_name()}) {
    server_->GetHealthCheckService()->SetServingStatus(service, healthy);
  }
}

std::size_t GrpcServer::CountStreams() const { return service_->CountStreams(); }
std::size_t GrpcServer::CountWatchers() const { return service_->CountWatchers(); }

}  // namespace nexttouch::server
