#include "server/sessions/limits.h"

#include <string>

#include "nexttouch/core/invalid_input.h"
#include "server/error.h"

namespace nexttouch::server {
namespace {

void RequireAtMost(std::size_t count, std::size_t limit, const std::string& subject,
                   const char* things) {
  if (count <= limit) return;
  throw InvalidInput(subject + " " + std::to_string(count) + " " + things + ", and the limit is " +
                     std::to_string(limit));
}

void RequireShortLabels(const google::protobuf::RepeatedPtrField<v1::Touch>& touches,
                        const std::string& list) {
  for (int i = 0; i < touches.size(); ++i) {
    RequireAtMost(touches[i].label().size(), kMaxLabelBytes,
                  list + "[" + std::to_string(i) + "].label has", "bytes");
  }
}

}  // namespace

std::size_t CountEntries(const v1::GuideRequest& request) {
  return request.touches_size() + request.corrections_size() + request.retracted_touch_ids_size();
}

void RequireWithinLimits(const v1::CreateSessionRequest& request) {
  RequireAtMost(request.label().size(), kMaxLabelBytes, "label has", "bytes");
  RequireAtMost(request.anatomy().vertices_mm_size() / 3, kMaxVertices, "anatomy.vertices_mm has",
                "vertices");
  RequireAtMost(request.anatomy().triangles_size() / 3, kMaxTriangles, "anatomy.triangles has",
                "triangles");
}

void RequireWithinLimits(const v1::GuideRequest& request, std::size_t earlier_entries) {
  constexpr const char* kEntries = "touches, corrections and retractions";
  const std::size_t entries = CountEntries(request);
  RequireAtMost(entries, kMaxEntriesInRequest, "the request has", kEntries);
  RequireAtMost(earlier_entries + entries, kMaxEntriesInSession, "the session would have",
                kEntries);
  RequireShortLabels(request.touches(), "touches");
  RequireShortLabels(request.corrections(), "corrections");
}

void ThrowFull(std::size_t limit, std::string_view things, std::string_view flag) {
  throw Error(Error::Kind::kFull, "the server is at its limit of " + std::to_string(limit) + " " +
                                      std::string(things) + " (" + std::string(flag) + ")");
}

}  // namespace nexttouch::server
