#include "server/edge/metrics_server.h"

#include <utility>

namespace nexttouch::server {
namespace {

constexpr std::size_t kThreads = 4;

HttpResponse Answer(const HttpRequest& request, const std::function<std::string()>& report) {
  if (request.right == Right::kNone) return HttpResponse::NeedsToken();
  if (request.method != "GET" || request.path != "/metrics") {
    return HttpResponse::Refusal(404, "Only GET /metrics is served here.");
  }
  return {.media_type = "text/plain; version=0.0.4; charset=utf-8", .body = report()};
}

}  // namespace

MetricsServer::MetricsServer(const wire::Address& address, const Access& access,
                             std::function<std::string()> report)
    : http_({address, "--metrics", kThreads}, access,
            [report = std::move(report)](const HttpRequest& request) {
              return Answer(request, report);
            }) {}

}  // namespace nexttouch::server
