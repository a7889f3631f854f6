#include "server/edge/metrics_server.h"

#include <httplib.h>

#include <chrono>
#include <stdexcept>
#include <utility>

namespace nexttouch::server {
namespace {

constexpr std::size_t kThreads = 4;

std::unique_ptr<httplib::Server> MakeHttpServer(const Access& access) {
  if (!access.UsesTls()) return std::make_unique<httplib::Server>();
  const AccessOptions& files = access.options();
  auto server = std::make_unique<httplib::SSLServer>(
      files.certificate_file.c_str(), files.key_file.c_str(),
      access.NeedsClientCertificate() ? files.client_ca_file.c_str() : nullptr);
  if (server->is_valid()) SSL_CTX_set_min_proto_version(server->ssl_context(), TLS1_2_VERSION);
  return server;
}

// The library's default, SO_REUSEPORT, would let two servers share a port in silence.
void ReuseAddressOnly(int socket) {
  const int on = 1;
  setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
}

// Returns the port, or -1.
int Bind(httplib::Server& server, const Address& address) {
  if (address.port == 0) return server.bind_to_any_port(address.host);
  return server.bind_to_port(address.host, address.port) ? address.port : -1;
}

}  // namespace

MetricsServer::MetricsServer(Address address, const Access& access,
                             std::function<std::string()> report)
    : http_(MakeHttpServer(access)) {
  http_->new_task_queue = [] { return new httplib::ThreadPool(kThreads); };
  http_->set_socket_options(ReuseAddressOnly);
  http_->set_keep_alive_max_count(1);
  // Answering ahead of the routing means that no request's body is ever read.
  http_->set_pre_routing_handler([&access, report = std::move(report)](
                                     const httplib::Request& request, httplib::Response& response) {
    if (!access.AcceptsAuthorization(request.get_header_value("Authorization"))) {
      response.status = 401;
      response.set_header("WWW-Authenticate", "Bearer");
    } else if (request.method == "GET" && request.path == "/metrics") {
      response.set_content(report(), "text/plain; version=0.0.4; charset=utf-8");
    } else {
      response.status = 404;
    }
    return httplib::Server::HandlerResponse::Handled;
  });

  const int port = Bind(*http_, address);
  if (port < 0) {
    throw std::runtime_error("cannot listen on --metrics " + address.ToString() +
                             ": the port is in use, or the address is not this machine's");
  }
  address.port = static_cast<std::uint16_t>(port);
  url_ = (access.UsesTls() ? "https://" : "http://") + address.ToString() + "/metrics";
  serving_ = std::async(std::launch::async, [this] { http_->listen_after_bind(); });
}

MetricsServer::~MetricsServer() {
  // stop() does nothing until the serving thread has begun.
  while (!http_->is_running()) {
    if (serving_.wait_for(std::chrono::milliseconds(1)) == std::future_status::ready) return;
  }
  http_->stop();
}

}  // namespace nexttouch::server
