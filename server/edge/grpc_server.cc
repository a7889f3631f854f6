#include "server/edge/grpc_server.h"

#include <google/protobuf/stubs/logging.h>
#include <grpc/support/log.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/resource_quota.h>
#include <grpcpp/security/auth_metadata_processor.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>
#include <grpcpp/support/server_interceptor.h>

#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "server/edge/call.h"
#include "server/edge/guidance_service.h"
#include "server/edge/log.h"

namespace nexttouch::server {
namespace {

namespace hooks = grpc::experimental;

// Threads for unary calls and reflection, on top of one for each stream.
constexpr std::size_t kSpareThreads = 256;
constexpr std::chrono::seconds kShutdownGrace{2};

// Lets a call through to any service if it has the credentials, and to health without.
class Gate {
 public:
  Gate(const Access& access, Metrics& metrics) : access_(access), metrics_(metrics) {}

  grpc::Status Judge(std::string_view method, const Metadata& metadata,
                     const grpc::AuthContext* peer) const {
    if (method.starts_with("/grpc.health.v1.Health/")) return grpc::Status::OK;
    grpc::Status status = Authenticate(access_, metadata, peer);
    if (!status.ok()) {
      metrics_.CountUnauthenticated();
      log::Write(log::Level::kInfo, "call refused", {{"why", status.error_message()}});
    }
    return status;
  }

 private:
  const Access& access_;
  Metrics& metrics_;
};

// The gate under TLS, where gRPC offers a hook that comes before a stranger's message is read.
class TlsGate final : public grpc::AuthMetadataProcessor {
 public:
  explicit TlsGate(Gate gate) : gate_(gate) {}

  [[nodiscard]] bool IsBlocking() const override { return false; }
  grpc::Status Process(const InputMetadata& metadata, grpc::AuthContext* peer, OutputMetadata*,
                       OutputMetadata*) override {
    return gate_.Judge(FindHeader(metadata, ":path"), metadata, peer);
  }

 private:
  Gate gate_;
};

// The gate without TLS.
class PlaintextGate final : public hooks::ServerInterceptorFactoryInterface {
 public:
  explicit PlaintextGate(Gate gate) : gate_(gate) {}

  hooks::Interceptor* CreateServerInterceptor(hooks::ServerRpcInfo* call) override {
    return new Check(gate_, *call);
  }

 private:
  class Check final : public hooks::Interceptor {
   public:
    Check(Gate gate, hooks::ServerRpcInfo& call) : gate_(gate), call_(call) {}

    void Intercept(hooks::InterceptorBatchMethods* batch) override {
      if (batch->QueryInterceptionHookPoint(
              hooks::InterceptionHookPoints::POST_RECV_INITIAL_METADATA)) {
        grpc::ServerContextBase& context = *call_.server_context();
        const grpc::Status status = gate_.Judge(call_.method(), context.client_metadata(), nullptr);
        if (!status.ok()) EndCall(context, status);
      }
      batch->Proceed();
    }

   private:
    Gate gate_;
    hooks::ServerRpcInfo& call_;
  };

  Gate gate_;
};

// Puts the gate in place.
std::shared_ptr<grpc::ServerCredentials> Secure(grpc::ServerBuilder& builder, const Access& access,
                                                Gate gate) {
  if (!access.UsesTls()) {
    if (access.NeedsToken()) {
      std::vector<std::unique_ptr<hooks::ServerInterceptorFactoryInterface>> interceptors;
      interceptors.push_back(std::make_unique<PlaintextGate>(gate));
      builder.experimental().SetInterceptorCreators(std::move(interceptors));
    }
    return grpc::InsecureServerCredentials();
  }
  // The handshake lets in a client that shows no certificate, so that it can ask for health.
  grpc::SslServerCredentialsOptions tls(access.NeedsClientCertificate()
                                            ? GRPC_SSL_REQUEST_CLIENT_CERTIFICATE_AND_VERIFY
                                            : GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE);
  tls.pem_root_certs = access.client_ca_pem();
  tls.pem_key_cert_pairs.push_back({access.key_pem(), access.certificate_pem()});
  auto credentials = grpc::SslServerCredentials(tls);
  credentials->SetAuthMetadataProcessor(std::make_shared<TlsGate>(gate));
  return credentials;
}

void KeepAlive(grpc::ServerBuilder& builder, std::chrono::milliseconds interval) {
  const auto interval_ms = static_cast<int>(interval.count());
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, interval_ms);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, interval_ms);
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
  builder.AddListeningPort(address_.ToString(), Secure(builder, access, {access, metrics}), &port);
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);  // Or two servers would share the port.
  builder.SetMaxReceiveMessageSize(kMaxMessageBytes);
  builder.SetResourceQuota(grpc::ResourceQuota().SetMaxThreads(
      static_cast<int>(options.capacity.streams + options.capacity.watchers + kSpareThreads)));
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
