#include "client/cli/commands/stream_feed.h"

#include <fmt/core.h>

#include "client/cli/commands/steps.h"
#include "client/cli/interrupt.h"
#include "client/cli/output.h"
#include "nexttouch/formats/read.h"

namespace nexttouch::cli {

Feed::Feed(const client::Client& client, client::Session& session, bool json)
    : session_(session), json_(json) {
  if (session.last_sequence() == 0) return;
  v1::WatchSessionRequest request;
  request.set_session_id(session.id());
  request.set_recorded_only(true);
  v1::Proposal latest;
  client.WatchSession(request, [&](const v1::WatchSessionResponse& event) {
    if (!event.has_step()) return true;
    ledger_.AddEarlier(event.step().request());
    TrackStanding(event.step().request());
    latest = event.step().proposal();
    return true;
  });
  Note(fmt::format("Resumed after touch {}: {}", standing_.size(), ToLine(latest)));
}

void Feed::Take(const formats::Recording& gained) {
  for (const std::string& note : gained.notes) Note(note);
  for (const auto& [where, reason] : gained.skipped) {
    Note(fmt::format("Skipped {}: {}", where, reason));
  }
  if (!gained.length_doubt.empty()) throw formats::ReadError(gained.length_doubt);
  if (!gained.time_doubt.empty()) throw formats::ReadError(gained.time_doubt);

  const Ledger::Sorting sorting = ledger_.Sort(gained.touches);
  if (sorting.known > 0) {
    Note(fmt::format("Passed over {} that the session has already.", sorting.known));
  }
  for (const v1::Touch& correction : sorting.corrections) {
    v1::GuideRequest request;
    *request.add_corrections() = correction;
    Send(request);
  }
  for (const auto& beat : formats::Beats(sorting.fresh)) Send(ToRequest(beat));
}

void Feed::Undo() {
  if (standing_.empty()) {
    Note("There is no touch to undo.");
    return;
  }
  v1::GuideRequest request;
  request.add_retracted_touch_ids(standing_.back());
  Send(request);
}

void Feed::Send(const v1::GuideRequest& request) {
  ThrowIfInterrupted();
  if (const auto step = SendAndPrint(session_, request, json_)) {
    ledger_.AddSent(step->request());
    TrackStanding(step->request());
  }
}

void Feed::TrackStanding(const v1::GuideRequest& request) {
  for (const TouchId id : request.retracted_touch_ids()) std::erase(standing_, id);
  for (const v1::Touch& touch : request.touches()) standing_.push_back(touch.id());
}

}  // namespace nexttouch::cli
