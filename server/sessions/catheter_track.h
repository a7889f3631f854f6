#pragma once

#include <optional>
#include <string>

#include "nexttouch/v1/guidance.pb.h"
#include "server/sessions/change_feed.h"
#include "server/store/store.h"

namespace nexttouch::server {

// One stream of live positions. It takes no session's lock and writes nothing, so it never delays a
// proposal. For one thread at a time.
class CatheterTrack {
 public:
  CatheterTrack(Store& store, ChangeFeed& changes) : store_(store), changes_(changes) {}

  // Hands the position to the session's watchers. Throws InvalidInput, or Error if the session is
  // unknown or closed.
  void Pass(v1::TrackCatheterRequest request);

 private:
  void RequireOpen(const std::string& id);

  Store& store_;
  ChangeFeed& changes_;
  // The session that is known to be open. The store is asked again only when it changes.
  std::string open_id_;
  std::optional<ChangeFeed::Subscription> subscription_;
};

}  // namespace nexttouch::server
