#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "server/page/page_server.h"

namespace nexttouch::page {

// One session as server-sent events, from its first step on. It is pulled at the browser's own
// pace and keeps only its place in the record, so a stalled browser builds up no queue.
class EventStream {
 public:
  EventStream(SessionSource& source, std::string session_id);

  // Any new "step" events, then one "state" event, which also serves as the heartbeat. Waits for
  // at most one heartbeat. Empty once the session is gone.
  std::optional<std::string> Next();

 private:
  SessionSource& source_;
  std::string session_id_;
  std::uint64_t sent_sequence_ = 0;
  // The session as the last "state" event gave it.
  std::optional<v1::Session> session_;
};

}  // namespace nexttouch::page
