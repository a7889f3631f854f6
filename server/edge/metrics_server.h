#pragma once

#include <functional>
#include <string>

#include "nexttouch/wire/address.h"
#include "server/edge/access.h"
#include "server/edge/http_server.h"

namespace nexttouch::server {

// Serves /metrics from construction to destruction. It stands in for prometheus-cpp's own exposer,
// which takes no bearer token.
class MetricsServer {
 public:
  // Throws std::runtime_error if it cannot listen.
  MetricsServer(const wire::Address& address, const Access& access,
                std::function<std::string()> report);

  [[nodiscard]] std::string Url() const { return http_.url() + "metrics"; }

 private:
  HttpServer http_;
};

}  // namespace nexttouch::server
