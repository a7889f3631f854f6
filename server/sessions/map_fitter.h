#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>
#include <list>
#include <mutex>
#include <optional>
#include <string>

#include "nexttouch/v1/guidance.pb.h"
#include "server/sessions/quota.h"
#include "server/sessions/restore.h"
#include "server/store/store.h"

namespace nexttouch::server {

// Fits maps from the record alone, on procedures of its own, so no session waits for one. At most
// half of the cores work on maps. Thread-safe.
class MapFitter {
 public:
  using Clock = std::chrono::steady_clock;
  using IsGone = std::function<bool()>;  // Of the caller. Empty if that cannot be told.

  MapFitter(Store& store, Quota& large_setups);

  // Throws InvalidInput or Error. A caller who has gone loses its turn, but a set-up or a fit that
  // has begun runs to its end.
  v1::GetMapResponse Fit(const v1::GetMapRequest& request, const IsGone& is_gone);
  // From now on, every caller counts as gone.
  void Stop() { stopping_ = true; }

  void Forget(const std::string& id);
  void EvictIdle(Clock::time_point cutoff);

 private:
  // A page asks for a map after each step. Keeping its procedure spares the mesh's set-up.
  struct Copy {
    std::string id;
    Foundation foundation;
    std::uint64_t sequence = 0;  // The last step applied.
    Clock::time_point last_used{};
  };

  // A copy that can be brought up to `sequence`: one that was kept, or else a new one.
  Copy Obtain(const std::string& id, std::uint64_t sequence, const RequireWanted& require_wanted);
  void Keep(Copy copy);

  Store& store_;
  Quota& large_setups_;
  Quota in_hand_;
  Quota fitting_;
  std::atomic<bool> stopping_ = false;

  std::mutex mutex_;
  std::list<Copy> kept_;  // The latest first.
};

}  // namespace nexttouch::server
