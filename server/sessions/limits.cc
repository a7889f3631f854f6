#include "server/sessions/limits.h"

#include <algorithm>

#include "server/error.h"
#include "server/store/anatomies.h"
#include "server/store/schema.h"

namespace nexttouch::server {
namespace {

void RequireAtMost(std::size_t count, std::size_t limit, const std::string& subject,
                   const char* things) {
  if (count <= limit) return;
  throw LimitExceeded(subject + " " + std::to_string(count) + " " + things + ", and the limit is " +
                      std::to_string(limit));
}

void RequireRoom(std::size_t standing, std::size_t withdrawn, std::size_t added, std::size_t limit,
                 const char* things) {
  RequireAtMost(standing - std::min(standing, withdrawn) + added, limit, "the session would have",
                things);
}

template <class Labelled>
void RequireShortLabels(const google::protobuf::RepeatedPtrField<Labelled>& items,
                        const std::string& list) {
  for (int i = 0; i < items.size(); ++i) {
    RequireAtMost(items[i].label().size(), kMaxLabelBytes,
                  list + "[" + std::to_string(i) + "].label has", "bytes");
  }
}

void RequireWithinLimits(const v1::Anatomy& anatomy) {
  RequireAtMost(CountVertices(anatomy), kMaxVertices, "anatomy.vertices_mm has", "vertices");
  RequireAtMost(anatomy.triangles_size() / 3, kMaxTriangles, "anatomy.triangles has", "triangles");
  RequireAtMost(anatomy.chambers_size(), kMaxChambers, "anatomy.chambers has", "chambers");
  for (int i = 0; i < anatomy.chambers_size(); ++i) {
    RequireAtMost(anatomy.chambers(i).name().size(), kMaxLabelBytes,
                  "anatomy.chambers[" + std::to_string(i) + "].name has", "bytes");
  }
}

}  // namespace

std::size_t CountEntries(const v1::GuideRequest& request) {
  return std::max(1, request.touches_size() + request.corrections_size() +
                         request.retracted_touch_ids_size() + request.avoid_size() +
                         request.withdrawn_zone_ids_size() + request.paces_size() +
                         request.withdrawn_pace_ids_size() + request.failed_lesions_size() +
                         request.withdrawn_lesion_ids_size());
}

std::size_t CountVertices(const v1::Anatomy& anatomy) { return anatomy.vertices_mm_size() / 3; }

void RequireWithinLimits(const v1::CreateSessionRequest& request) {
  RequireAtMost(request.label().size(), kMaxLabelBytes, "label has", "bytes");
  RequireAtMost(request.idempotency_key().size(), kMaxLabelBytes, "idempotency_key has", "bytes");
  RequireWithinLimits(request.anatomy());
}

void RequireWithinLimits(const v1::GuideRequest& request, const Holdings& before) {
  constexpr const char* kEntries = "touches, corrections, retractions and other changes";
  const std::size_t entries = CountEntries(request);
  RequireAtMost(entries, kMaxEntriesInRequest, "the request has", kEntries);
  RequireAtMost(before.entries + entries, kMaxEntriesInSession, "the session would have", kEntries);
  RequireRoom(before.zones, request.withdrawn_zone_ids_size(), request.avoid_size(),
              kMaxStandingZones, "zones to avoid");
  RequireRoom(before.paces, request.withdrawn_pace_ids_size(), request.paces_size(),
              kMaxStandingPaces, "paces");
  RequireRoom(before.lesions, request.withdrawn_lesion_ids_size(), request.failed_lesions_size(),
              kMaxStandingLesions, "failed lesions");
  RequireShortLabels(request.touches(), "touches");
  RequireShortLabels(request.corrections(), "corrections");
  RequireShortLabels(request.avoid(), "avoid");
  RequireShortLabels(request.paces(), "paces");
  RequireShortLabels(request.failed_lesions(), "failed_lesions");
  RequireWithinLimits(request.anatomy());
}

void RequireWithinLimits(const v1::CatheterPosition& position) {
  RequireAtMost(position.electrodes_size(), kMaxLiveElectrodes, "position.electrodes has",
                "electrodes");
}

std::string RequireId(const std::string& session_id) {
  if (session_id.empty()) throw InvalidInput("session_id is missing");
  return session_id;
}

void ThrowFull(std::size_t limit, std::string_view things, std::string_view flag) {
  throw Error(Error::Kind::kFull, "the server is at its limit of " + std::to_string(limit) + " " +
                                      std::string(things) +
                                      (flag.empty() ? "" : " (" + std::string(flag) + ")"));
}

v1::GetServerInfoResponse DescribeServer(const Capacity& capacity) {
  v1::GetServerInfoResponse info;
  info.set_version(NEXTTOUCH_VERSION);
  info.set_schema_version(kSchemaVersion);
  info.mutable_limits()->insert({
      {"message_bytes", kMaxMessageBytes},
      {"touches_per_request", kMaxEntriesInRequest},
      {"touches_per_session", kMaxEntriesInSession},
      {"label_bytes", kMaxLabelBytes},
      {"vertices", kMaxVertices},
      {"triangles", kMaxTriangles},
      {"chambers", kMaxChambers},
      {"earlier_anatomies", anatomies::kMaxEarlier},
      {"earlier_anatomy_bytes", anatomies::kMaxEarlierBytes},
      {"zones", kMaxStandingZones},
      {"paces", kMaxStandingPaces},
      {"lesions", kMaxStandingLesions},
      {"live_electrodes", kMaxLiveElectrodes},
      {"page_size", kMaxPageSize},
      {"maps", kMaxMapsInHand},
      {"sessions", capacity.sessions},
      {"streams", capacity.streams},
      {"watchers", capacity.watchers},
      {"catheter_streams", capacity.watchers},
      {"large_setups", capacity.large_setups},
  });
  return info;
}

}  // namespace nexttouch::server
