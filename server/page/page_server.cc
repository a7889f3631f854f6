#include "server/page/page_server.h"

#include <httplib.h>
#include <strings.h>

#include <algorithm>
#include <atomic>
#include <semaphore>
#include <stdexcept>
#include <thread>
#include <utility>

#include "server/page/assets.h"
#include "server/page/authority.h"
#include "server/page/encoding.h"
#include "server/page/event_stream.h"

namespace nexttouch::page {
namespace {

using httplib::Request;
using httplib::Response;

// Each open page holds a thread. The spare ones keep files and lists coming when all are taken.
constexpr int kMaxStreams = 32;
constexpr int kSpareThreads = 8;
constexpr std::size_t kMaxListedSessions = 100;
constexpr std::chrono::seconds kStallTimeout{3};

httplib::Headers SecurityHeaders() {
  return {{"Content-Security-Policy",
           "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
           "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
           "require-trusted-types-for 'script'"},
          {"Cross-Origin-Resource-Policy", "same-origin"},
          {"Referrer-Policy", "no-referrer"},
          {"X-Content-Type-Options", "nosniff"},
          {"Cache-Control", "no-store"}};
}

std::string MediaType(std::string_view file_name) {
  if (file_name.ends_with(".js")) return "text/javascript; charset=utf-8";
  if (file_name.ends_with(".css")) return "text/css; charset=utf-8";
  if (file_name.ends_with(".svg")) return "image/svg+xml";
  return "text/html; charset=utf-8";
}

void Refuse(Response& response, int status, const std::string& reason) {
  response.status = status;
  response.set_content(reason + '\n', "text/plain; charset=utf-8");
}

// httplib 0.11 has no switch for these. It would compress each answer afresh with Brotli's slowest
// setting, and it does not check a range against the content.
void IgnoreCompressionAndRanges(const Request& request) {
  auto& editable = const_cast<Request&>(request);
  editable.headers.erase("Accept-Encoding");
  editable.ranges.clear();
}

void ServeAsset(const Request& request, Response& response) {
  const std::string name = request.path == "/" ? "index.html" : request.path.substr(1);
  const auto asset = std::ranges::find(Assets(), name, &Asset::name);
  if (asset == Assets().end()) {
    Refuse(response, 404, "No such file.");
    return;
  }
  response.set_content(asset->content.data(), asset->content.size(), MediaType(name));
}

std::unique_ptr<httplib::SSLServer> MakeTlsServer(const PageOptions& options) {
  const std::string& client_ca = options.client_ca_file;
  auto server = std::make_unique<httplib::SSLServer>(
      options.certificate_file.c_str(), options.key_file.c_str(),
      client_ca.empty() ? nullptr : client_ca.c_str());
  if (!server->is_valid()) {
    throw std::runtime_error("the page cannot use the certificate " + options.certificate_file +
                             " with the key " + options.key_file);
  }
  SSL_CTX* context = server->ssl_context();
  // httplib does not say whether it could read the CA.
  if (!client_ca.empty() && SSL_CTX_load_verify_file(context, client_ca.c_str()) != 1) {
    throw std::runtime_error("the page cannot use the client CA " + client_ca);
  }
  SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
  // Without a context, OpenSSL fails a browser that resumes a session with a client certificate.
  constexpr unsigned char kSessionContext = 1;
  SSL_CTX_set_session_id_context(context, &kSessionContext, 1);
  return server;
}

}  // namespace

class PageServer::Impl {
 public:
  Impl(PageOptions options, SessionSource& source) : options_(std::move(options)), source_(source) {
    if (options_.certificate_file.empty()) {
      if (!options_.client_ca_file.empty())
        throw std::runtime_error("the page needs a certificate to ask for clients' certificates");
      http_ = std::make_unique<httplib::Server>();
    } else {
      auto tls = MakeTlsServer(options_);
      certificate_ = SSL_CTX_get0_certificate(tls->ssl_context());
      http_ = std::move(tls);
    }
    Configure();
    Route();
    Bind();
    listener_ = std::jthread([this] {
      http_->listen_after_bind();
      listener_ended_ = true;
    });
    // A stop that comes before the listener runs would be lost.
    while (!http_->is_running() && !listener_ended_) std::this_thread::yield();
  }

  ~Impl() { http_->stop(); }

  [[nodiscard]] const std::string& Url() const { return url_; }

 private:
  void Configure() {
    http_->new_task_queue = [] { return new httplib::ThreadPool(kMaxStreams + kSpareThreads); };
    // httplib's default adds SO_REUSEPORT, with which a second server would share the port.
    http_->set_socket_options([](int socket) {
      const int on = 1;
      setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
    });
    http_->set_tcp_nodelay(true);
    // An idle connection would hold a thread.
    http_->set_keep_alive_max_count(1);
    http_->set_keep_alive_timeout(1);
    http_->set_read_timeout(kStallTimeout);
    http_->set_write_timeout(kStallTimeout);
    http_->set_default_headers(SecurityHeaders());
    http_->set_exception_handler([](const Request&, Response& response, const std::exception_ptr&) {
      Refuse(response, 500, "The server could not read its sessions.");
    });
  }

  void Route() {
    http_->set_pre_routing_handler([this](const Request& request, Response& response) {
      IgnoreCompressionAndRanges(request);
      using enum httplib::Server::HandlerResponse;
      return Admit(request, response) ? Unhandled : Handled;
    });
    http_->Get("/api/sessions", [this](const Request&, Response& response) { List(response); });
    // The lengths are bounded because std::regex recurses for each character.
    http_->Get("/api/sessions/([^/]{1,128})/anatomy",
               [this](const Request& request, Response& response) {
                 SendAnatomy(request.matches[1], response);
               });
    http_->Get("/api/sessions/([^/]{1,128})/events",
               [this](const Request& request, Response& response) {
                 Stream(request.matches[1], response);
               });
    http_->Get("/[^/]{0,32}", ServeAsset);
  }

  void Bind() {
    const std::optional<Authority> address = ParseAuthority(options_.address);
    if (!address || !address->port)
      throw std::runtime_error("the page's address must be HOST:PORT, not " + options_.address);
    int port = *address->port;
    if (port == 0) {
      port = http_->bind_to_any_port(address->host);
    } else if (!http_->bind_to_port(address->host, port)) {
      port = -1;
    }
    if (port < 0) {
      throw std::runtime_error("cannot listen on " + options_.address +
                               " for the page: the port is in use, or the address is not ours");
    }
    options_.allowed_hosts.push_back(address->host);
    url_ = LocalUrl(certificate_ != nullptr, address->host, port);
  }

  // The page's own files hold no data and need no token, so that the page can ask for one.
  bool Admit(const Request& request, Response& response) const {
    if (!IsOurHost(request.get_header_value("Host"))) {
      Refuse(response, 403, "This server does not go by that host name. See --http-host.");
    } else if (request.method != "GET" && request.method != "HEAD") {
      response.set_header("Allow", "GET, HEAD");
      Refuse(response, 405, "The page is read-only.");
    } else if (request.path.starts_with("/api/") && !HasToken(request)) {
      response.set_header("WWW-Authenticate", "Bearer");
      Refuse(response, 401, "A valid token is needed.");
    } else {
      return true;
    }
    return false;
  }

  // Keeps out a web site that points its own name at this address to read the sessions.
  [[nodiscard]] bool IsOurHost(const std::string& header) const {
    const std::optional<Authority> authority = ParseAuthority(header);
    if (!authority) return false;
    const std::string& host = authority->host;
    const auto is_host = [&](const std::string& name) {
      return strcasecmp(name.c_str(), host.c_str()) == 0;
    };
    return IsFixedHost(host) || std::ranges::any_of(options_.allowed_hosts, is_host) ||
           (certificate_ != nullptr &&
            X509_check_host(certificate_, host.data(), host.size(), 0, nullptr) == 1);
  }

  [[nodiscard]] bool HasToken(const Request& request) const {
    if (!options_.accepts_token) return true;
    constexpr std::string_view kScheme = "Bearer ";
    const std::string header = request.get_header_value("Authorization");
    return header.starts_with(kScheme) &&
           options_.accepts_token(std::string_view(header).substr(kScheme.size()));
  }

  void List(Response& response) {
    v1::ListSessionsResponse list;
    for (v1::Session& session : source_.ListSessions(kMaxListedSessions))
      *list.add_sessions() = std::move(session);
    response.set_content(ToJson(list), "application/json");
  }

  void SendAnatomy(const std::string& session_id, Response& response) {
    if (const std::optional<v1::Anatomy> anatomy = source_.FindAnatomy(session_id)) {
      response.set_content(ToBytes(*anatomy), "application/octet-stream");
    } else {
      Refuse(response, 404, "No such anatomy.");
    }
  }

  void Stream(const std::string& session_id, Response& response) {
    if (!source_.FindSession(session_id)) {
      Refuse(response, 404, "No such session.");
      return;
    }
    if (!free_streams_.try_acquire()) {
      Refuse(response, 503, std::to_string(kMaxStreams) + " pages are open already: the limit.");
      return;
    }
    response.set_chunked_content_provider(
        "text/event-stream",
        [events = EventStream(source_, session_id)](std::size_t, httplib::DataSink& sink) mutable {
          // This runs outside httplib's exception handler. The page reconnects when it is cut off.
          try {
            const std::optional<std::string> text = events.Next();
            return text && sink.write(text->data(), text->size());
          } catch (const std::exception&) {
            return false;
          }
        },
        [this](bool) { free_streams_.release(); });
  }

  PageOptions options_;
  SessionSource& source_;
  std::counting_semaphore<kMaxStreams> free_streams_{kMaxStreams};
  std::unique_ptr<httplib::Server> http_;
  // Owned by http_. Null without TLS.
  X509* certificate_ = nullptr;
  std::string url_;
  std::atomic<bool> listener_ended_ = false;
  // Last, so that it is joined before the rest goes.
  std::jthread listener_;
};

PageServer::PageServer(PageOptions options, SessionSource& source)
    : impl_(std::make_unique<Impl>(std::move(options), source)) {}

PageServer::~PageServer() = default;

const std::string& PageServer::Url() const { return impl_->Url(); }

}  // namespace nexttouch::page
