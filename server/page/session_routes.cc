#include "server/page/session_routes.h"

#include <charconv>
#include <cstdint>
#include <memory>
#include <string_view>
#include <utility>

#include "nexttouch/core/invalid_input.h"
#include "server/error.h"
#include "server/page/encoding.h"
#include "server/page/event_stream.h"
#include "server/sessions/registry.h"
#include "server/store/store.h"

namespace nexttouch::page {
namespace {

using server::Error;
using server::HttpFields;
using server::HttpResponse;

constexpr std::uint32_t kMaxListedSessions = 100;

int StatusOf(Error::Kind kind) {
  switch (kind) {
    case Error::Kind::kNotFound:
      return 404;
    case Error::Kind::kWrongState:
      return 409;
    case Error::Kind::kFull:
    case Error::Kind::kAbandoned:
      return 503;
    default:
      return 500;
  }
}

// 0 if the query does not have it.
std::uint64_t NumberIn(const HttpFields& query, const std::string& name) {
  const auto found = query.find(name);
  if (found == query.end()) return 0;
  const std::string_view digits = found->second;
  std::uint64_t number = 0;
  const auto [end, error] = std::from_chars(digits.begin(), digits.end(), number);
  if (error != std::errc{} || end != digits.end()) {
    throw InvalidInput(name + " must be a whole number");
  }
  return number;
}

HttpResponse Binary(std::string bytes) {
  return {.media_type = "application/octet-stream", .body = std::move(bytes)};
}

HttpResponse NoAnatomy() { return HttpResponse::Refusal(404, "No such anatomy."); }

}  // namespace

HttpResponse SessionRoutes::Answer(const server::HttpRequest& request) {
  try {
    return Route(request);
  } catch (const InvalidInput& error) {
    return HttpResponse::Refusal(400, error.what());
  } catch (const Error& error) {
    return HttpResponse::Refusal(StatusOf(error.kind()), error.what());
  }
}

HttpResponse SessionRoutes::Route(const server::HttpRequest& request) {
  if (request.path == "/api/sessions") {
    v1::ListSessionsRequest newest;
    newest.set_page_size(kMaxListedSessions);
    v1::ListSessionsResponse list = registry_.List(newest);
    list.clear_next_page_token();
    return {.media_type = "application/json", .body = ToJson(list)};
  }
  constexpr std::string_view kPrefix = "/api/sessions/";
  const std::size_t slash = request.path.find('/', kPrefix.size());
  if (request.path.starts_with(kPrefix) && slash != std::string::npos) {
    const std::string id = request.path.substr(kPrefix.size(), slash - kPrefix.size());
    const std::string part = request.path.substr(slash + 1);
    if (part == "events") return Events(id, request.query);
    if (part == "surface") return Surface(id);
    if (part == "map") return Map(id, request.query);
    if (part == "anatomy") return BareAnatomy(id);
  }
  return HttpResponse::Refusal(404, "No such route.");
}

HttpResponse SessionRoutes::Events(const std::string& id, const HttpFields& query) {
  store_.ReadSession(id);  // Only now can an unknown or damaged session still be refused.
  const auto events = std::make_shared<EventStream>(store_, registry_.changes(), id,
                                                    NumberIn(query, "catheter") != 0);
  if (!free_streams_.try_acquire()) {
    return HttpResponse::Refusal(
        503, std::to_string(kMaxStreams) + " pages are open already: the limit.");
  }
  const std::shared_ptr<void> place(nullptr, [this](void*) { free_streams_.release(); });
  return {.media_type = "text/event-stream", .stream = [events, place] { return events->Next(); }};
}

HttpResponse SessionRoutes::Surface(const std::string& id) {
  const auto kept = store_.ReadAnatomyAt(id, store_.ReadSession(id).anatomy_sequence());
  return kept ? Binary(PackSurface(kept->anatomy, kept->sequence)) : NoAnatomy();
}

HttpResponse SessionRoutes::Map(const std::string& id, const HttpFields& query) {
  v1::GetMapRequest request;
  request.set_session_id(id);
  request.set_sequence(NumberIn(query, "sequence"));
  request.set_include_anatomy(NumberIn(query, "anatomy") != 0);
  return Binary(PackMap(registry_.Map(request)));
}

HttpResponse SessionRoutes::BareAnatomy(const std::string& id) {
  const std::optional<v1::Anatomy> anatomy = store_.ReadAnatomy(id);
  return anatomy ? Binary(ToBytes(*anatomy)) : NoAnatomy();
}

}  // namespace nexttouch::page
