#pragma once

#include <cstddef>
#include <semaphore>
#include <string>

#include "server/edge/http_server.h"

namespace nexttouch::server {
class Registry;
class Store;
}  // namespace nexttouch::server

namespace nexttouch::page {

// All that is under /api/, for a caller who has been let in. Thread-safe.
//
//   sessions                                  the newest, as JSON
//   sessions/ID/events[?catheter=1]           an EventStream
//   sessions/ID/surface                       the anatomy in force, with its chambers
//   sessions/ID/map[?sequence=N][&anatomy=1]  the fitted map, now or after step N
//   sessions/ID/anatomy                       the anatomy in force, as bare arrays
class SessionRoutes {
 public:
  static constexpr int kMaxStreams = 32;

  SessionRoutes(server::Store& store, server::Registry& registry)
      : store_(store), registry_(registry) {}

  server::HttpResponse Answer(const server::HttpRequest& request);

 private:
  server::HttpResponse Route(const server::HttpRequest& request);
  server::HttpResponse Events(const std::string& id, const server::HttpFields& query);
  server::HttpResponse Surface(const std::string& id);
  server::HttpResponse Map(const std::string& id, const server::HttpFields& query);
  server::HttpResponse BareAnatomy(const std::string& id);

  server::Store& store_;
  server::Registry& registry_;
  std::counting_semaphore<kMaxStreams> free_streams_{kMaxStreams};
};

}  // namespace nexttouch::page
