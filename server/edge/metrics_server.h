#pragma once

#include <functional>
#include <future>
#include <memory>
#include <string>

#include "server/edge/access.h"
#include "server/edge/address.h"

namespace httplib {
class Server;
}

namespace nexttouch::server {

// Serves /metrics from construction to destruction. It stands in for prometheus-cpp's own exposer,
// which takes no bearer token.
class MetricsServer {
 public:
  // Throws std::runtime_error if it cannot listen.
  MetricsServer(Address address, const Access& access, std::function<std::string()> report);
  ~MetricsServer();

  [[nodiscard]] const std::string& url() const { return url_; }

 private:
  std::unique_ptr<httplib::Server> http_;
  std::string url_;
  std::future<void> serving_;
};

}  // namespace nexttouch::server
