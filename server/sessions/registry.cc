#include "server/sessions/registry.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

#include "nexttouch/core/invalid_input.h"
#include "server/error.h"

namespace nexttouch::server {
namespace {

constexpr std::chrono::milliseconds kWatcherCheckInterval{250};

// 128 bits from the kernel's secure generator, in hexadecimal.
std::string NewSessionId() {
  std::array<std::uint8_t, 16> bytes{};
  if (getentropy(bytes.data(), bytes.size()) != 0) {
    throw std::system_error(errno, std::generic_category(), "getentropy");
  }
  constexpr std::string_view kDigits = "0123456789abcdef";
  std::string id;
  for (const std::uint8_t byte : bytes) id += {kDigits[byte / 16], kDigits[byte % 16]};
  return id;
}

std::string RequireId(const std::string& id) {
  if (id.empty()) throw InvalidInput("session_id is missing");
  return id;
}

bool Send(Watcher& watcher, v1::Session session) {
  v1::WatchSessionResponse event;
  *event.mutable_session() = std::move(session);
  return watcher.Send(event);
}

bool Send(Watcher& watcher, v1::Anatomy anatomy) {
  v1::WatchSessionResponse event;
  *event.mutable_anatomy() = std::move(anatomy);
  return watcher.Send(event);
}

bool Send(Watcher& watcher, v1::Step step) {
  v1::WatchSessionResponse event;
  *event.mutable_step() = std::move(step);
  return watcher.Send(event);
}

}  // namespace

Registry::Registry(Store& store, const Capacity& capacity)
    : store_(store),
      max_resident_(capacity.sessions),
      large_setups_(capacity.large_setups, "large meshes being set up at once",
                    "--max-large-setups") {}

v1::Session Registry::Create(const v1::CreateSessionRequest& request) {
  RequireWithinLimits(request);
  const bool large = std::cmp_greater(request.anatomy().vertices_mm_size() / 3, kLargeMeshVertices);
  const Quota::Place place = large ? large_setups_.Take() : nullptr;

  const std::string id = NewSessionId();
  const auto session = std::make_shared<Session>(id, store_);
  {
    const std::lock_guard lock(mutex_);
    if (residents_.size() >= max_resident_) {
      ThrowFull(max_resident_, "active sessions", "--max-sessions");
    }
    residents_.emplace(id, Resident{session});
  }
  try {
    return session->Start(request);
  } catch (...) {
    Forget(id);
    throw;
  }
}

Answer Registry::Guide(v1::GuideRequest request, const std::shared_ptr<Driver>& driver) {
  const std::string id = RequireId(request.session_id());
  Answer answer = Acquire(id)->Guide(std::move(request), driver);
  if (answer.response.has_proposal() && !answer.replayed) changes_.Publish(id);
  return answer;
}

v1::GetSessionResponse Registry::Get(const std::string& id) {
  const std::shared_ptr<Session> resident = FindResident(RequireId(id));
  return resident ? resident->Describe() : Session(id, store_).Describe();
}

v1::Session Registry::Close(const std::string& id) {
  v1::Session closed = Acquire(RequireId(id))->Close();
  Forget(id);
  changes_.Publish(id);
  return closed;
}

void Registry::Delete(const std::string& id) {
  if (!store_.ReadSession(RequireId(id)).closed()) {
    throw Error(Error::Kind::kWrongState, "the session is open; close it first");
  }
  store_.Delete(id);
  Forget(id);
}

v1::ListSessionsResponse Registry::List(const v1::ListSessionsRequest& request) {
  const std::size_t asked = request.page_size();
  return store_.List(asked == 0 ? kDefaultPageSize : std::min(asked, kMaxPageSize),
                     request.page_token());
}

void Registry::Watch(const v1::WatchSessionRequest& request, Watcher& watcher) {
  const std::string id = RequireId(request.session_id());
  ChangeFeed::Subscription subscription(changes_, id);
  v1::Session session = store_.ReadSession(id);
  if (!Send(watcher, session)) return;
  if (request.include_anatomy()) {
    std::optional<v1::Anatomy> anatomy = store_.ReadAnatomy(id);
    if (anatomy && !Send(watcher, std::move(*anatomy))) return;
  }

  std::uint64_t sent = request.after_sequence();
  const auto catch_up = [&] {
    store_.VisitSteps(id, sent, session.last_sequence(), [&](v1::Step step) {
      if (!Send(watcher, std::move(step))) return false;
      ++sent;
      return true;
    });
    return sent >= session.last_sequence();
  };
  if (!catch_up() || session.closed() || request.recorded_only()) return;

  while (!session.closed()) {
    if (watcher.IsGone()) return;
    if (!subscription.Wait(kWatcherCheckInterval)) continue;
    session = store_.ReadSession(id);
    if (!catch_up()) return;
  }
  Send(watcher, session);
}

void Registry::EvictIdle(Clock::time_point cutoff) {
  std::vector<std::shared_ptr<Session>> evicted;  // Freed once the lock is released.
  const std::lock_guard lock(mutex_);
  std::erase_if(residents_, [&](const auto& entry) {
    const Resident& resident = entry.second;
    if (resident.InUse() || resident.last_used >= cutoff) return false;
    evicted.push_back(resident.session);
    return true;
  });
}

std::size_t Registry::CountResident() const {
  const std::lock_guard lock(mutex_);
  return residents_.size();
}

std::shared_ptr<Session> Registry::FindResident(const std::string& id) {
  const std::lock_guard lock(mutex_);
  const auto found = residents_.find(id);
  return found == residents_.end() ? nullptr : found->second.session;
}

std::shared_ptr<Session> Registry::Acquire(const std::string& id) {
  // A closed session never changes, so it needs no place in memory.
  if (!FindResident(id) && store_.ReadSession(id).closed()) {
    return std::make_shared<Session>(id, store_);
  }
  const std::lock_guard lock(mutex_);
  Resident& resident = residents_[id];
  if (!resident.session) resident.session = std::make_shared<Session>(id, store_);
  resident.last_used = Clock::now();
  std::shared_ptr<Session> session = resident.session;

  // A procedure under way is never turned away. The one unused for longest makes room for it.
  if (residents_.size() > max_resident_) {
    const auto stalest = std::ranges::min_element(residents_, {}, [](const auto& entry) {
      return std::pair{entry.second.InUse(), entry.second.last_used};
    });
    if (!stalest->second.InUse()) residents_.erase(stalest);
  }
  return session;
}

void Registry::Forget(const std::string& id) {
  const std::lock_guard lock(mutex_);
  residents_.erase(id);
}

}  // namespace nexttouch::server
