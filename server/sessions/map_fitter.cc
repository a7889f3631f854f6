#include "server/sessions/map_fitter.h"

#include <algorithm>
#include <thread>
#include <utility>

#include "nexttouch/core/invalid_input.h"
#include "nexttouch/wire/convert.h"
#include "server/error.h"

namespace nexttouch::server {
namespace {

constexpr std::size_t kCopiesKept = 8;
constexpr std::size_t kLeastSites = 3;

void RequireEnoughSites(std::size_t touches, std::size_t paces) {
  if (std::max(touches, paces) >= kLeastSites) return;
  throw Error(Error::Kind::kWrongState,
              "a map needs three touches, and " + std::to_string(touches) +
                  " stand; or three paces, and " + std::to_string(paces) + " stand");
}

v1::GetMapResponse FitMap(Foundation& foundation, bool include_anatomy) {
  Procedure& procedure = foundation.procedure;
  RequireEnoughSites(procedure.touch_count(), procedure.Paces().size());
  const std::optional<Mesh>& anatomy = foundation.anatomy;
  const FittedMap map = anatomy ? procedure.FitMap(*anatomy) : procedure.FitMap();

  v1::GetMapResponse response;
  response.mutable_lat_ms()->Add(map.lat_ms.begin(), map.lat_ms.end());
  response.mutable_lat_sd_ms()->Add(map.lat_sd_ms.begin(), map.lat_sd_ms.end());
  response.mutable_source_probability()->Add(map.source_probability.begin(),
                                             map.source_probability.end());
  response.set_anatomy_sequence(foundation.anatomy_sequence);
  response.set_is_patch(map.patch.has_value());
  if (map.patch) {
    *response.mutable_anatomy() = wire::ToWire(*map.patch);
  } else if (anatomy && include_anatomy) {
    *response.mutable_anatomy() = wire::ToWire(*anatomy);
  }
  return response;
}

}  // namespace

MapFitter::MapFitter(Store& store, Quota& large_setups)
    : store_(store),
      large_setups_(large_setups),
      in_hand_(kMaxMapsInHand, "maps asked for at once"),
      fitting_(std::max(1U, std::thread::hardware_concurrency() / 2), "maps being fitted") {}

v1::GetMapResponse MapFitter::Fit(const v1::GetMapRequest& request, const IsGone& is_gone) {
  const std::string id = RequireId(request.session_id());
  const v1::Session session = store_.ReadSession(id);
  const std::uint64_t last = session.last_sequence();
  const std::uint64_t sequence = request.sequence() == 0 ? last : request.sequence();
  if (sequence > last) {
    throw InvalidInput("sequence is " + std::to_string(sequence) + ", and the session's last is " +
                       std::to_string(last));
  }
  if (sequence == last) RequireEnoughSites(session.touch_count(), session.pace_count());

  const RequireWanted require_wanted = [&] {
    if (stopping_) throw Error(Error::Kind::kAbandoned, "the server is shutting down");
    if (is_gone && is_gone()) throw Error(Error::Kind::kAbandoned, "the caller has gone");
  };
  const Quota::Place in_hand = in_hand_.Take();
  const Quota::Place turn = fitting_.Await(require_wanted);
  require_wanted();
  Copy copy = Obtain(id, sequence, require_wanted);
  RestoreSteps(store_, id, copy.sequence, sequence, copy.foundation);
  copy.sequence = sequence;
  v1::GetMapResponse response = FitMap(copy.foundation, request.include_anatomy());
  response.set_sequence(sequence);
  if (!copy.foundation.place) Keep(std::move(copy));  // A large one takes too much memory.
  return response;
}

MapFitter::Copy MapFitter::Obtain(const std::string& id, std::uint64_t sequence,
                                  const RequireWanted& require_wanted) {
  const std::optional<anatomies::Entry> anatomy = store_.FindAnatomyAt(id, sequence);
  const auto serves = [&](const Copy& copy) {
    return copy.id == id && copy.sequence <= sequence &&
           copy.foundation.anatomy.has_value() == anatomy.has_value() &&
           (!anatomy || copy.foundation.anatomy_sequence == anatomy->sequence);
  };
  std::unique_lock lock(mutex_);
  if (const auto found = std::ranges::find_if(kept_, serves); found != kept_.end()) {
    Copy copy = std::move(*found);
    kept_.erase(found);
    return copy;
  }
  lock.unlock();
  return {id, LayFoundation(store_, large_setups_, id, sequence, require_wanted)};
}

void MapFitter::Keep(Copy copy) {
  Forget(copy.id);
  copy.last_used = Clock::now();
  const std::lock_guard lock(mutex_);
  kept_.push_front(std::move(copy));
  if (kept_.size() > kCopiesKept) kept_.pop_back();
}

void MapFitter::Forget(const std::string& id) {
  const std::lock_guard lock(mutex_);
  kept_.remove_if([&](const Copy& copy) { return copy.id == id; });
}

void MapFitter::EvictIdle(Clock::time_point cutoff) {
  const std::lock_guard lock(mutex_);
  kept_.remove_if([&](const Copy& copy) { return copy.last_used < cutoff; });
}

}  // namespace nexttouch::server
