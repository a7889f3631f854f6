#include "server/page/event_stream.h"

#include <algorithm>
#include <thread>
#include <utility>

#include "server/page/encoding.h"

namespace nexttouch::page {
namespace {

constexpr std::chrono::milliseconds kHeartbeat{500};
constexpr std::size_t kStepsPerBatch = 256;

std::string Event(const std::string& name, const std::string& json) {
  return "event: " + name + "\ndata: " + json + "\n\n";
}

// Measured here, because the browser's clock may be wrong.
std::int64_t IdleSeconds(const v1::Session& session) {
  const auto now = std::chrono::system_clock::to_time_t(std::chrono::system_clock::now());
  return std::max<std::int64_t>(0, now - session.update_time().seconds());
}

std::string StateJson(const v1::Session& session, const std::vector<std::uint64_t>& lost) {
  std::string sequences;
  for (const std::uint64_t sequence : lost) {
    sequences += (sequences.empty() ? "\"" : ",\"") + std::to_string(sequence) + '"';
  }
  return R"({"session":)" + ToJson(session) + R"(,"idleSeconds":)" +
         std::to_string(IdleSeconds(session)) + R"(,"lostSequences":[)" + sequences + "]}";
}

}  // namespace

EventStream::EventStream(server::Store& store, server::ChangeFeed& changes, std::string session_id)
    : store_(store), session_id_(std::move(session_id)), subscription_(changes, session_id_) {}

std::string EventStream::Next() {
  subscription_.Wait(std::chrono::ceil<std::chrono::milliseconds>(state_due_ - Clock::now()));
  return ReadOn();
}

std::string EventStream::ReadOn() {
  // The session is read before its steps, so only a backlog leaves the steps behind it.
  const v1::Session session = store_.ReadSession(session_id_);
  std::string events;
  if (sent_sequence_ < session.last_sequence()) {
    for (const v1::Step& step : store_.ReadSteps(session_id_, sent_sequence_, kStepsPerBatch)) {
      events += Event("step", ToJson(step));
      sent_sequence_ = step.request().sequence();
    }
  }
  const bool backlog = sent_sequence_ < session.last_sequence();
  state_due_ = backlog ? Clock::now() : Clock::now() + kHeartbeat;
  return events + Event("state", StateJson(session, lost_sequences_));
}

}  // namespace nexttouch::page
