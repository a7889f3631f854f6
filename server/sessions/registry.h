#pragma once

#include <chrono>
#include <cstddef>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <unordered_map>

#include "nexttouch/v1/guidance.pb.h"
#include "server/sessions/catheter_track.h"
#include "server/sessions/change_feed.h"
#include "server/sessions/driver.h"
#include "server/sessions/limits.h"
#include "server/sessions/map_fitter.h"
#include "server/sessions/quota.h"
#include "server/sessions/session.h"
#include "server/sessions/watch.h"
#include "server/store/store.h"

namespace nexttouch::server {

// Every session of one server: the API without its transport. The open sessions in recent use are
// in memory, and the rest are in the store alone.
//
// Thread-safe. A call waits only for calls on the same session, for the disk, and for its turn to
// set up a large mesh or fit a map. Failures throw InvalidInput or Error.
class Registry {
 public:
  using Clock = std::chrono::steady_clock;

  Registry(Store& store, const Capacity& capacity);

  v1::Session Create(const v1::CreateSessionRequest& request);
  Answer Guide(v1::GuideRequest request, const std::shared_ptr<Driver>& driver);
  v1::GetSessionResponse Get(const std::string& id);
  v1::Session Close(const std::string& id);
  v1::CloseIdleSessionsResponse CloseIdle(const v1::CloseIdleSessionsRequest& request);
  void Delete(const std::string& id);
  v1::ListSessionsResponse List(const v1::ListSessionsRequest& request);
  // Returns when all is sent or the watcher has gone.
  void Watch(const v1::WatchSessionRequest& request, Watcher& watcher);
  CatheterTrack Track() { return {store_, changes_}; }
  v1::GetMapResponse Map(const v1::GetMapRequest& request, const MapFitter::IsGone& is_gone = {}) {
    return maps_.Fit(request, is_gone);
  }
  // Turns away the maps that wait, and all later ones, so that the ports can close at once.
  void StopMaps() { maps_.Stop(); }

  // Drops the sessions last used before `cutoff` from memory. They come back on their next request.
  void EvictIdle(Clock::time_point cutoff);
  [[nodiscard]] std::size_t CountResident() const;

  ChangeFeed& changes() { return changes_; }

 private:
  struct Resident {
    std::shared_ptr<Session> session;
    Clock::time_point last_used = Clock::now();

    // Copies are made only under mutex_, so a false answer holds for as long as that does.
    [[nodiscard]] bool InUse() const { return session.use_count() > 1; }
  };

  std::shared_ptr<Session> MakeSession(const std::string& id);
  // Nothing if another session has taken the idempotency key meanwhile.
  std::optional<v1::Session> Start(const v1::CreateSessionRequest& request);
  // The resident session, or else one for this call alone. It must not be changed.
  std::shared_ptr<Session> Peek(const std::string& id);
  // Null if the session is not in memory.
  std::shared_ptr<Session> FindResident(const std::string& id);
  // The one Session through which an open session may be changed.
  std::shared_ptr<Session> Acquire(const std::string& id);
  bool CloseIfIdleSince(const std::string& id, const google::protobuf::Timestamp& time);
  void Forget(const std::string& id);

  Store& store_;
  std::size_t max_resident_;
  Quota large_setups_;
  ChangeFeed changes_;
  MapFitter maps_;

  mutable std::mutex mutex_;
  std::unordered_map<std::string, Resident> residents_;
};

}  // namespace nexttouch::server
