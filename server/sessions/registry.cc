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

}  // namespace

Registry::Registry(Store& store, const Capacity& capacity)
    : store_(store),
      max_resident_(capacity.sessions),
      large_setups_(capacity.large_setups, "large meshes being set up at once",
                    "--max-large-setups"),
      maps_(store, large_setups_) {}

v1::Session Registry::Create(const v1::CreateSessionRequest& request) {
  RequireWithinLimits(request);
  // A retry may race the call that it repeats. The loser finds the winner in its second round.
  while (true) {
    if (std::optional<v1::Session> earlier = store_.FindCreatedBy(request)) return *earlier;
    if (std::optional<v1::Session> started = Start(request)) return *started;
  }
}

std::optional<v1::Session> Registry::Start(const v1::CreateSessionRequest& request) {
  const bool large = CountVertices(request.anatomy()) > kLargeMeshVertices;
  const Quota::Place place = large ? large_setups_.Take() : nullptr;

  const std::string id = NewSessionId();
  const std::shared_ptr<Session> session = MakeSession(id);
  {
    const std::lock_guard lock(mutex_);
    if (residents_.size() >= max_resident_) {
      ThrowFull(max_resident_, "active sessions", "--max-sessions");
    }
    residents_.emplace(id, Resident{session});
  }
  try {
    std::optional<v1::Session> started = session->Start(request);
    if (!started) Forget(id);
    return started;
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
  return Peek(RequireId(id))->Describe();
}

v1::Session Registry::Close(const std::string& id) {
  v1::Session closed = Acquire(RequireId(id))->Close();
  Forget(id);
  changes_.Publish(id);
  return closed;
}

v1::CloseIdleSessionsResponse Registry::CloseIdle(const v1::CloseIdleSessionsRequest& request) {
  if (request.idle_seconds() == 0) throw InvalidInput("idle_seconds is missing");
  google::protobuf::Timestamp cutoff = Now();
  cutoff.set_seconds(cutoff.seconds() - request.idle_seconds());

  v1::CloseIdleSessionsResponse response;
  v1::ListSessionsResponse page;
  do {
    page = store_.List(kMaxPageSize, page.next_page_token(), {.closed = false});
    for (const v1::Session& session : page.sessions()) {
      if (IsIdleSince(session, cutoff) && CloseIfIdleSince(session.id(), cutoff)) {
        response.add_session_ids(session.id());
      }
    }
  } while (!page.next_page_token().empty());
  return response;
}

bool Registry::CloseIfIdleSince(const std::string& id, const google::protobuf::Timestamp& time) {
  try {
    if (!Acquire(id)->CloseIfIdleSince(time)) return false;
  } catch (const Error& error) {
    if (error.kind() != Error::Kind::kNotFound) throw;
    return false;  // Someone has closed and deleted it meanwhile.
  }
  Forget(id);
  changes_.Publish(id);
  return true;
}

void Registry::Delete(const std::string& id) {
  if (!Peek(RequireId(id))->IsClosed()) {
    throw Error(Error::Kind::kWrongState, "the session is open; close it first");
  }
  store_.Delete(id);
  Forget(id);
  maps_.Forget(id);
}

v1::ListSessionsResponse Registry::List(const v1::ListSessionsRequest& request) {
  SessionFilter filter;
  if (request.has_label()) filter.label = request.label();
  if (request.has_closed()) filter.closed = request.closed();
  const std::size_t asked = request.page_size();
  return store_.List(asked == 0 ? kDefaultPageSize : std::min(asked, kMaxPageSize),
                     request.page_token(), filter);
}

void Registry::Watch(const v1::WatchSessionRequest& request, Watcher& watcher) {
  RunWatch(store_, changes_, request, watcher);
}

void Registry::EvictIdle(Clock::time_point cutoff) {
  maps_.EvictIdle(cutoff);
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

std::shared_ptr<Session> Registry::MakeSession(const std::string& id) {
  return std::make_shared<Session>(id, store_, large_setups_);
}

std::shared_ptr<Session> Registry::Peek(const std::string& id) {
  const std::shared_ptr<Session> resident = FindResident(id);
  return resident ? resident : MakeSession(id);
}

std::shared_ptr<Session> Registry::FindResident(const std::string& id) {
  const std::lock_guard lock(mutex_);
  const auto found = residents_.find(id);
  return found == residents_.end() ? nullptr : found->second.session;
}

std::shared_ptr<Session> Registry::Acquire(const std::string& id) {
  // A closed session never changes, so it needs no place in memory.
  if (!FindResident(id) && store_.ReadSessionOrRemains(id).closed()) return MakeSession(id);
  const std::lock_guard lock(mutex_);
  Resident& resident = residents_[id];
  if (!resident.session) resident.session = MakeSession(id);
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
