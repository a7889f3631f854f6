#include "client/src/certificates.h"

#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>
#include <grpcpp/security/tls_certificate_verifier.h>
#include <grpcpp/security/tls_credentials_options.h>

#include <memory>
#include <mutex>
#include <utility>

#include "client/src/channel.h"
#include "client/src/deadline.h"
#include "nexttouch/wire/certificate.h"

namespace nexttouch::client {
namespace {

namespace tls = grpc::experimental;

constexpr std::chrono::seconds kProbeTime{1};

struct ShownChain {
  std::mutex mutex;
  std::string pem;
};

// Notes the certificates that a server shows, and then refuses them, so that nothing is ever sent
// on a connection that was not verified.
class Onlooker final : public tls::ExternalCertificateVerifier {
 public:
  explicit Onlooker(std::shared_ptr<ShownChain> shown) : shown_(std::move(shown)) {}

  bool Verify(tls::TlsCustomVerificationCheckRequest* request, std::function<void(grpc::Status)>,
              grpc::Status* verdict) override {
    const grpc::string_ref chain = request->peer_cert_full_chain();
    const std::scoped_lock lock(shown_->mutex);
    shown_->pem.assign(chain.begin(), chain.end());
    *verdict = {grpc::UNAUTHENTICATED, "only the certificate was wanted"};
    return true;  // The verdict is ready.
  }

  void Cancel(tls::TlsCustomVerificationCheckRequest*) override {}

 private:
  std::shared_ptr<ShownChain> shown_;
};

// Empty if the server shows none in time.
std::string FetchServerChain(const ClientOptions& options) {
  const auto shown = std::make_shared<ShownChain>();
  tls::TlsChannelCredentialsOptions probe;
  probe.set_verify_server_certs(false);
  probe.set_certificate_verifier(tls::ExternalCertificateVerifier::Create<Onlooker>(shown));
  const auto channel =
      grpc::CreateCustomChannel(options.address, tls::TlsCredentials(probe), ArgumentsFor(options));

  const gpr_timespec deadline = ToGrpc(Clock::now() + kProbeTime);
  grpc_connectivity_state state = channel->GetState(/*try_to_connect=*/true);
  while (state != GRPC_CHANNEL_TRANSIENT_FAILURE && channel->WaitForStateChange(state, deadline)) {
    state = channel->GetState(false);
  }
  const std::scoped_lock lock(shown->mutex);
  return shown->pem;
}

}  // namespace

std::optional<std::string> FindLapsedCertificate(const ClientOptions& options) {
  if (!options.tls) return std::nullopt;
  if (const auto lapse = wire::ValidityOfChain(options.tls->certificate_pem).Lapse()) {
    return "the client certificate " + *lapse;
  }
  if (const auto lapse = wire::ValidityOfChain(FetchServerChain(options)).Lapse()) {
    return "the server's certificate " + *lapse;
  }
  if (const auto lapse = wire::ValidityOfAuthorities(options.tls->ca_pem).Lapse()) {
    return "the CA's certificate " + *lapse;
  }
  return std::nullopt;
}

}  // namespace nexttouch::client
