#include "server/edge/gate.h"

#include <grpc/grpc_security.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server_builder.h>
#include <grpcpp/support/server_interceptor.h>

#include <algorithm>
#include <array>
#include <mutex>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "server/edge/call.h"
#include "server/edge/log.h"

namespace nexttouch::server {
namespace {

namespace hooks = grpc::experimental;

// A method that is added later is closed to a watcher until it is listed here.
constexpr std::array<std::string_view, 6> kReadOnlyMethods{
    "GetMap",       "GetServerInfo",        "GetSession",
    "ListSessions", "ServerReflectionInfo", "WatchSession"};

class Gate {
 public:
  Gate(const Access& access, Metrics& metrics) : access_(access), metrics_(metrics) {}

  [[nodiscard]] const Access& access() const { return access_; }

  [[nodiscard]] grpc::Status Judge(std::string_view method, const Caller& caller) const {
    if (method.starts_with("/grpc.health.v1.Health/")) return grpc::Status::OK;
    grpc::Status status = Authorize(access_, method, caller);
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

// Empty if there is none.
std::string_view FindHeader(std::span<const grpc_metadata> headers, const char* name) {
  for (const grpc_metadata& header : headers) {
    if (grpc_slice_str_cmp(header.key, name) != 0) continue;
    return {reinterpret_cast<const char*>(GRPC_SLICE_START_PTR(header.value)),
            GRPC_SLICE_LENGTH(header.value)};
  }
  return {};
}

// The gate under TLS, which judges a call before a stranger's message is read. It is written on
// gRPC's C interface, as the C++ one can change certificates only by polling their files.
class TlsGate final : public grpc::ServerCredentials {
 public:
  explicit TlsGate(Gate gate) : gate_(gate) {}

  void SetAuthMetadataProcessor(const std::shared_ptr<grpc::AuthMetadataProcessor>&) override {
    throw std::logic_error("the gate judges calls itself");
  }

 private:
  // gRPC's callbacks share this, and gRPC frees it with its credentials.
  struct Hooks {
    Gate gate;
    std::mutex mutex{};
    std::shared_ptr<const Credentials> offered{};
  };

  int AddPortToServer(const std::string& address, grpc_server* server) override {
    auto* shared = new Hooks{gate_};
    // The handshake lets in a client that shows no certificate, so that it can ask for health.
    grpc_server_credentials* tls = grpc_ssl_server_credentials_create_with_options(
        grpc_ssl_server_credentials_create_options_using_config_fetcher(
            gate_.access().NeedsClientCertificate() ? GRPC_SSL_REQUEST_CLIENT_CERTIFICATE_AND_VERIFY
                                                    : GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE,
            OfferCertificates, shared));
    const auto free_hooks = [](void* state) { delete static_cast<Hooks*>(state); };
    grpc_server_credentials_set_auth_metadata_processor(tls, {JudgeCall, free_hooks, shared});
    const int port = grpc_server_add_http2_port(server, address.c_str(), tls);
    grpc_server_credentials_release(tls);
    return port;
  }

  // Asked before each handshake.
  static grpc_ssl_certificate_config_reload_status OfferCertificates(
      void* state, grpc_ssl_server_certificate_config** config) {
    auto& [gate, mutex, offered] = *static_cast<Hooks*>(state);
    const std::scoped_lock lock(mutex);
    const std::shared_ptr<const Credentials> current = gate.access().credentials();
    if (std::exchange(offered, current) == current) {
      return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_UNCHANGED;
    }
    const grpc_ssl_pem_key_cert_pair own{current->key_pem().c_str(),
                                         current->certificate_pem().c_str()};
    // gRPC aborts unless it is given some CA here, even when it asks no client for a certificate.
    const std::string& roots = gate.access().NeedsClientCertificate() ? current->client_ca_pem()
                                                                      : current->certificate_pem();
    *config = grpc_ssl_server_certificate_config_create(roots.c_str(), &own, 1);
    return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_NEW;
  }

  static void JudgeCall(void* state, grpc_auth_context* peer, const grpc_metadata* metadata,
                        std::size_t count, grpc_process_auth_metadata_done_cb done, void* call) {
    const std::span headers(metadata, count);
    grpc_auth_property_iterator certificates =
        grpc_auth_context_find_properties_by_name(peer, GRPC_X509_PEM_CERT_PROPERTY_NAME);
    const Caller caller{FindHeader(headers, "authorization"),
                        grpc_auth_property_iterator_next(&certificates) != nullptr};
    const grpc::Status status =
        static_cast<Hooks*>(state)->gate.Judge(FindHeader(headers, ":path"), caller);
    done(call, nullptr, 0, nullptr, 0, static_cast<grpc_status_code>(status.error_code()),
         status.error_message().c_str());
  }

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
        const grpc::Status status = gate_.Judge(call_.method(), CallerOf(context));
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

}  // namespace

Caller CallerOf(const grpc::ServerContextBase& call) {
  Caller caller;
  const auto& headers = call.client_metadata();
  if (const auto found = headers.find("authorization"); found != headers.end()) {
    caller.authorization = {found->second.data(), found->second.size()};
  }
  const auto peer = call.auth_context();
  caller.has_certificate =
      peer && !peer->FindPropertyValues(GRPC_X509_PEM_CERT_PROPERTY_NAME).empty();
  return caller;
}

grpc::Status Authorize(const Access& access, std::string_view method, const Caller& caller) {
  if (access.NeedsClientCertificate() && !caller.has_certificate) {
    return {grpc::UNAUTHENTICATED, "the server needs a client certificate"};
  }
  const Right right = access.RightOf(caller.authorization);
  if (right == Right::kNone) {
    return {grpc::UNAUTHENTICATED,
            caller.authorization.empty()
                ? "the server needs a token, as 'authorization: Bearer TOKEN'"
                : "the server does not accept this token"};
  }
  const std::string_view name = method.substr(method.rfind('/') + 1);
  if (right == Right::kWatch && std::ranges::count(kReadOnlyMethods, name) == 0) {
    return {grpc::PERMISSION_DENIED, "this token may only watch"};
  }
  return grpc::Status::OK;
}

std::shared_ptr<grpc::ServerCredentials> InstallGate(grpc::ServerBuilder& builder,
                                                     const Access& access, Metrics& metrics) {
  const Gate gate(access, metrics);
  if (access.UsesTls()) return std::make_shared<TlsGate>(gate);
  if (access.NeedsToken()) {
    std::vector<std::unique_ptr<hooks::ServerInterceptorFactoryInterface>> interceptors;
    interceptors.push_back(std::make_unique<PlaintextGate>(gate));
    builder.experimental().SetInterceptorCreators(std::move(interceptors));
  }
  return grpc::InsecureServerCredentials();
}

}  // namespace nexttouch::server
