#pragma once

// The operator's page: a read-only live view of the sessions, served over HTTP.

#include <string>
#include <vector>

#include "nexttouch/wire/address.h"
#include "server/edge/access.h"
#include "server/edge/http_server.h"
#include "server/page/session_routes.h"

namespace nexttouch::page {

// Serves from construction to destruction, on threads of its own.
class PageServer {
 public:
  // Browsers may call it by `allowed_hosts`, besides localhost, IP addresses and the names in its
  // certificate. Throws std::runtime_error if it cannot listen. What it refers to must outlive it.
  PageServer(const wire::Address& address, std::vector<std::string> allowed_hosts,
             const server::Access& access, server::Store& store, server::Registry& registry);

  // Such as "http://127.0.0.1:8080/", with the port in use. "#session=ID" after it opens a session.
  [[nodiscard]] const std::string& url() const { return http_.url(); }

 private:
  server::HttpResponse Answer(const server::HttpRequest& request);
  [[nodiscard]] bool IsOurHost(const std::string& header) const;

  std::vector<std::string> allowed_hosts_;
  const server::Access& access_;
  SessionRoutes sessions_;
  server::HttpServer http_;  // Last, so that its threads end before the rest goes.
};

}  // namespace nexttouch::page
