#include "server/edge/http_server.h"

#include <httplib.h>

#include <chrono>
#include <stdexcept>
#include <utility>

namespace nexttouch::server {
namespace {

constexpr std::chrono::seconds kStallTimeout{3};

// Each handshake starts by taking up the certificates in force, so a reload needs no new listener.
int AdoptCredentials(SSL* connection, int* /*alert*/, void* access) {
  const auto credentials = (*static_cast<const Access**>(access))->credentials();
  SSL_set_SSL_CTX(connection, credentials->tls_context());
  return SSL_CLIENT_HELLO_SUCCESS;
}

std::unique_ptr<httplib::Server> MakeServer(const Access*& access) {
  if (!access->UsesTls()) return std::make_unique<httplib::Server>();
  return std::make_unique<httplib::SSLServer>([&access](SSL_CTX& context) {
    SSL_CTX_set_min_proto_version(&context, TLS1_2_VERSION);
    SSL_CTX_set_client_hello_cb(&context, AdoptCredentials, static_cast<void*>(&access));
    if (access->NeedsClientCertificate()) {
      SSL_CTX_set_verify(&context, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, nullptr);
    }
    return true;
  });
}

void Configure(httplib::Server& http, const HttpOptions& options) {
  http.new_task_queue = [threads = options.threads] { return new httplib::ThreadPool(threads); };
  // httplib's default adds SO_REUSEPORT, with which a second server would share the port.
  http.set_socket_options([](int socket) {
    const int on = 1;
    setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
  });
  http.set_tcp_nodelay(true);
  // An idle connection would hold a thread.
  http.set_keep_alive_max_count(1);
  http.set_keep_alive_timeout(1);
  http.set_read_timeout(kStallTimeout);
  http.set_write_timeout(kStallTimeout);
  http.set_default_headers({options.headers.begin(), options.headers.end()});
  http.set_exception_handler(
      [](const httplib::Request&, httplib::Response& response, const std::exception_ptr&) {
        response.status = 500;
        response.set_content("The server failed.\n", "text/plain; charset=utf-8");
      });
}

// httplib 0.11 would compress each answer afresh with Brotli's slowest setting, and it does not
// check a range against the content. It has no switch for either, and reads both from the request
// after the handler has run. Its one hook with a mutable request is passed in by a private
// function, which leaves only this cast. The request is not a const object, so that is defined.
void IgnoreCompressionAndRanges(const httplib::Request& request) {
  auto& editable = const_cast<httplib::Request&>(request);
  editable.headers.erase("Accept-Encoding");
  editable.ranges.clear();
}

void Send(HttpResponse answer, const std::stop_token& revocation, httplib::Response& response) {
  response.status = answer.status;
  response.headers.insert(answer.headers.begin(), answer.headers.end());
  if (!answer.stream) {
    response.set_header("Content-Type", answer.media_type);
    response.body = std::move(answer.body);
    return;
  }
  response.set_chunked_content_provider(
      answer.media_type,
      [next = std::move(answer.stream), revocation](std::size_t, httplib::DataSink& sink) {
        try {
          const std::optional<std::string> piece = next();
          return piece && !revocation.stop_requested() && sink.write(piece->data(), piece->size());
        } catch (const std::exception&) {
          return false;  // This runs outside httplib's exception handler.
        }
      });
}

// Returns the port, or -1.
int Bind(httplib::Server& http, const wire::Address& address) {
  if (address.port == 0) return http.bind_to_any_port(address.host);
  return http.bind_to_port(address.host, address.port) ? address.port : -1;
}

}  // namespace

HttpResponse HttpResponse::Refusal(int status, const std::string& reason) {
  return {status, "text/plain; charset=utf-8", reason + '\n'};
}

HttpResponse HttpResponse::NeedsToken() {
  HttpResponse refusal = Refusal(401, "A valid token is needed.");
  refusal.headers.emplace("WWW-Authenticate", "Bearer");
  return refusal;
}

HttpServer::HttpServer(const HttpOptions& options, const Access& access, Handler handler)
    : access_(&access), http_(MakeServer(access_)) {
  Configure(*http_, options);
  // Answering ahead of httplib's routing keeps it from reading a body.
  http_->set_pre_routing_handler([&access, handler = std::move(handler)](
                                     const httplib::Request& request, httplib::Response& response) {
    IgnoreCompressionAndRanges(request);
    const std::string authorization = request.get_header_value("Authorization");
    Send(handler({.method = request.method,
                  .path = request.path,
                  .query = request.params,
                  .host = request.get_header_value("Host"),
                  .right = access.RightOf(authorization)}),
         access.RevocationOf(authorization, Right::kWatch), response);
    return httplib::Server::HandlerResponse::Handled;
  });

  const int port = Bind(*http_, options.address);
  if (port < 0) {
    throw std::runtime_error("cannot listen on " + options.address.ToString() + " for " +
                             options.flag +
                             ": the port is in use, or the address is not this machine's");
  }
  wire::Address local{options.address.host, static_cast<std::uint16_t>(port)};
  if (local.host == "0.0.0.0" || local.host == "::") local.host = "localhost";
  url_ = (access.UsesTls() ? "https://" : "http://") + local.ToString() + '/';
  serving_ = std::async(std::launch::async, [this] { http_->listen_after_bind(); });
}

HttpServer::~HttpServer() {
  // stop() does nothing until the serving thread has begun.
  while (!http_->is_running()) {
    if (serving_.wait_for(std::chrono::milliseconds(1)) == std::future_status::ready) return;
  }
  http_->stop();
}

}  // namespace nexttouch::server
