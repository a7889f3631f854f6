#pragma once

#include <cstddef>
#include <functional>
#include <future>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "nexttouch/wire/address.h"
#include "server/edge/access.h"

namespace httplib {
class Server;
}

namespace nexttouch::server {

using HttpFields = std::multimap<std::string, std::string>;

// No request's body is ever read.
struct HttpRequest {
  std::string method;
  std::string path;  // With its escapes undone.
  HttpFields query;
  std::string host;
  Right right = Right::kNone;  // What its token allows.
};

struct HttpResponse {
  int status = 200;
  std::string media_type{};
  std::string body{};
  HttpFields headers{};
  // In the place of a body: asked for one piece after another, until it gives none or throws, or
  // the caller's token is revoked.
  std::function<std::optional<std::string>()> stream{};

  // One line of plain text.
  static HttpResponse Refusal(int status, const std::string& reason);
  static HttpResponse NeedsToken();
};

struct HttpOptions {
  wire::Address address;
  std::string flag;  // The one that gave the address, for errors.
  std::size_t threads = 0;
  HttpFields headers{};  // For every response.
};

// The HTTP and TLS that the page and the metrics share. It serves from construction to
// destruction, on threads of its own.
class HttpServer {
 public:
  // Called from many threads at once. An exception is answered with 500.
  using Handler = std::function<HttpResponse(const HttpRequest&)>;

  // Throws std::runtime_error if it cannot listen. `access` must outlive this object.
  HttpServer(const HttpOptions& options, const Access& access, Handler handler);
  // Hangs up on every client: within a second, or a few if one has stalled.
  ~HttpServer();

  // Where a client on this machine finds it, such as "http://127.0.0.1:8080/".
  [[nodiscard]] const std::string& url() const { return url_; }

 private:
  const Access* access_;
  std::unique_ptr<httplib::Server> http_;
  std::string url_;
  std::future<void> serving_;
};

}  // namespace nexttouch::server
