#pragma once

#include "nexttouch/v1/guidance.pb.h"
#include "server/sessions/change_feed.h"
#include "server/store/store.h"

namespace nexttouch::server {

// Where a watch sends its events.
class Watcher {
 public:
  virtual ~Watcher() = default;

  // May block for as long as it likes. Returns false if the event could not be sent.
  virtual bool Send(const v1::WatchSessionResponse& event) = 0;
  // Asked a few times a second while there is nothing to send.
  virtual bool IsGone() = 0;
};

// Returns when all is sent or the watcher has gone. Of a damaged record it sends what survives, and
// then throws an Error that names the rest.
void RunWatch(Store& store, ChangeFeed& changes, const v1::WatchSessionRequest& request,
              Watcher& watcher);

}  // namespace nexttouch::server
