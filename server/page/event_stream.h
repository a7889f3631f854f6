#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <vector>

#include "server/sessions/change_feed.h"
#include "server/store/store.h"

namespace nexttouch::page {

// One session as server-sent events, from its first step on. It is pulled at the browser's own
// pace and keeps only its place in the record, so a stalled browser builds up no queue.
//
//   step      a Step, without its mesh
//   state     {session, idleSeconds, lostSequences}: after each batch of steps, and as a heartbeat
//   catheter  the latest CatheterPosition, if asked for
class EventStream {
 public:
  EventStream(server::Store& store, server::ChangeFeed& changes, std::string session_id,
              bool with_catheter);

  // One event or more, within a heartbeat. Throws server::Error once the session is gone.
  std::string Next();

 private:
  using Clock = std::chrono::steady_clock;

  std::string ReadOn();

  server::Store& store_;
  std::string session_id_;
  server::ChangeFeed::Subscription subscription_;
  std::uint64_t sent_sequence_ = 0;
  std::vector<std::uint64_t> lost_sequences_;  // Steps that are damaged on disk.
  Clock::time_point state_due_;
  Clock::time_point catheter_due_;
};

}  // namespace nexttouch::page
