#include "server/page/event_stream.h"

#include <algorithm>
#include <thread>
#include <utility>

#include "server/page/encoding.h"

namespace nexttouch::page {
namespace {

using Interest = server::ChangeFeed::Interest;

constexpr std::chrono::milliseconds kHeartbeat{500};
constexpr std::chrono::milliseconds kFrame{15};  // A screen shows no more positions than this.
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

EventStream::EventStream(server::Store& store, server::ChangeFeed& changes, std::string session_id,
                         bool with_catheter)
    : store_(store),
      session_id_(std::move(session_id)),
      subscription_(changes, session_id_,
                    with_catheter ? Interest::kChangesAndCatheter : Interest::kChanges) {}

std::string EventStream::Next() {
  while (Clock::now() < state_due_) {
    std::this_thread::sleep_until(catheter_due_);
    const auto left = std::chrono::ceil<std::chrono::milliseconds>(state_due_ - Clock::now());
    if (subscription_.Wait(left)) break;
    if (const auto position = subscription_.TakeCatheter()) {
      catheter_due_ = Clock::now() + kFrame;
      return Event("catheter", ToJson(*position));
    }
  }
  return ReadOn();
}

std::string EventStream::ReadOn() {
  // The session is read before its steps, so only a backlog leaves the steps behind it.
  const v1::Session session = store_.ReadSession(session_id_);
  std::string events;
  if (sent_sequence_ < session.last_sequence()) {
    const server::StepRun run =
        store_.ReadSurvivingSteps(session_id_, sent_sequence_, kStepsPerBatch);
    for (const v1::Step& step : run.steps) events += Event("step", ToJson(step));
    lost_sequences_.insert(lost_sequences_.end(), run.lost.begin(), run.lost.end());
    sent_sequence_ = run.through;
  }
  const bool backlog = sent_sequence_ < session.last_sequence();
  state_due_ = backlog ? Clock::now() : Clock::now() + kHeartbeat;
  return events + Event("state", StateJson(session, lost_sequences_));
}

}  // namespace nexttouch::page
