#include "server/page/page_server.h"

#include <strings.h>

#include <algorithm>
#include <utility>

#include "server/page/assets.h"

namespace nexttouch::page {
namespace {

using server::HttpRequest;
using server::HttpResponse;

// Each open page holds a thread. The spare ones keep files and lists coming when all are taken.
constexpr std::size_t kThreads = SessionRoutes::kMaxStreams + 8;

server::HttpFields SecurityHeaders() {
  return {{"Content-Security-Policy",
           "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
           "font-src data:; connect-src 'self'; base-uri 'none'; form-action 'none'; "
           "frame-ancestors 'none'; require-trusted-types-for 'script'"},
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

HttpResponse ServeAsset(std::string_view path) {
  if (path == "/") path = "/index.html";
  for (const auto& [name, content] : Assets()) {
    if (path.starts_with('/') && path.substr(1) == name) {
      return {.media_type = MediaType(name), .body = std::string(content)};
    }
  }
  return HttpResponse::Refusal(404, "No such file.");
}

}  // namespace

PageServer::PageServer(const wire::Address& address, std::vector<std::string> allowed_hosts,
                       const server::Access& access, server::Store& store,
                       server::Registry& registry)
    : allowed_hosts_(std::move(allowed_hosts)),
      access_(access),
      sessions_(store, registry),
      http_({address, "--http", kThreads, SecurityHeaders()}, access,
            [this](const HttpRequest& request) { return Answer(request); }) {}

HttpResponse PageServer::Answer(const HttpRequest& request) {
  if (!IsOurHost(request.host)) {
    return HttpResponse::Refusal(403,
                                 "This server does not go by that host name. See --http-host.");
  }
  if (request.method != "GET" && request.method != "HEAD") {
    HttpResponse refusal = HttpResponse::Refusal(405, "The page is read-only.");
    refusal.headers.emplace("Allow", "GET, HEAD");
    return refusal;
  }
  // The page's own files hold no data and need no token, so that the page can ask for one.
  if (!request.path.starts_with("/api/")) return ServeAsset(request.path);
  if (request.right == server::Right::kNone) return HttpResponse::NeedsToken();
  return sessions_.Answer(request);
}

// Keeps out a web site that points its own name at this address to read the sessions. No outside
// DNS server can redirect an IP address or localhost.
bool PageServer::IsOurHost(const std::string& header) const {
  const std::optional<wire::Address> address = wire::ParseAddress(header, /*default_port=*/80);
  if (!address) return false;
  const std::string& host = address->host;
  const auto is_host = [&](const std::string& name) {
    return name.size() == host.size() && strcasecmp(name.c_str(), host.c_str()) == 0;
  };
  return address->IsIp() || host == "localhost" || std::ranges::any_of(allowed_hosts_, is_host) ||
         access_.credentials()->CertifiesHost(host);
}

}  // namespace nexttouch::page
