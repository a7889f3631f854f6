#include "server/page/event_stream.h"

#include <algorithm>
#include <chrono>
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

}  // namespace

EventStream::EventStream(SessionSource& source, std::string session_id)
    : source_(source), session_id_(std::move(session_id)) {}

std::optional<std::string> EventStream::Next() {
  if (session_ && sent_sequence_ >= session_->last_sequence()) {
    if (session_->closed()) {
      std::this_thread::sleep_for(kHeartbeat);
    } else {
      source_.WaitForChange(session_id_, sent_sequence_, kHeartbeat);
    }
  }

  // The session is read before its steps, so only a backlog leaves the steps behind it.
  session_ = source_.FindSession(session_id_);
  if (!session_) return std::nullopt;

  std::string events;
  if (sent_sequence_ < session_->last_sequence()) {
    for (const v1::Step& step : source_.StepsAfter(session_id_, sent_sequence_, kStepsPerBatch)) {
      events += Event("step", ToJson(step));
      sent_sequence_ = step.request().sequence();
    }
  }
  return events + Event("state", R"({"session":)" + ToJson(*session_) + R"(,"idleSeconds":)" +
                                     std::to_string(IdleSeconds(*session_)) + '}');
}

}  // namespace nexttouch::page
