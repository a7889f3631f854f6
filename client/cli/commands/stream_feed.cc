#include "client/cli/commands/stream_feed.h"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "client/cli/commands/steps.h"
#include "client/cli/interrupt.h"
#include "client/cli/output.h"
#include "nexttouch/formats/read.h"
#include "nexttouch/wire/convert.h"

namespace nexttouch::cli {

Feed::Feed(const client::Client& client, client::Session& session, bool json)
    : session_(session), json_(json) {
  v1::WatchSessionRequest request;
  request.set_session_id(session.id());
  request.set_recorded_only(true);
  v1::Proposal latest;
  client.WatchSession(request, [&](const v1::WatchSessionResponse& event) {
    if (event.has_session()) {
      const Options options = wire::FromWire(event.session().options());
      ecg_onset_lat_ms_ = options.ecg_onset_lat_ms;
      cycle_length_ms_ = options.cycle_length_ms;
      if (event.session().has_axes()) axes_ = wire::FromWire(event.session().axes());
    }
    if (!event.has_step()) return true;
    ledger_.AddEarlier(event.step().request());
    Track(event.step().request());
    latest = event.step().proposal();
    return true;
  });
  if (!ledger_.empty()) {
    Note(fmt::format("Resumed after touch {}: {}", standing_.size(), ToLine(latest)));
  }
}

void Feed::Restate(const SessionStart& start) {
  Open({.avoid = start.zones});
  const Options options = wire::FromWire(start.request.options());
  Update update;
  if (options.ecg_onset_lat_ms != ecg_onset_lat_ms_) {
    update.ecg_onset_lat_ms = options.ecg_onset_lat_ms;
  }
  if (options.cycle_length_ms != cycle_length_ms_) update.cycle_length_ms = options.cycle_length_ms;
  if (start.request.has_axes() && wire::FromWire(start.request.axes()) != axes_) {
    update.axes = wire::FromWire(start.request.axes());
  }
  if ((update.ecg_onset_lat_ms || update.cycle_length_ms || update.axes) &&
      !Send(wire::ToWire(update))) {
    throw std::runtime_error("the session did not take the flags");
  }
}

void Feed::Take(const formats::Recording& gained) {
  for (const std::string& note : gained.notes) Note(note);
  for (const auto& [where, reason] : gained.skipped) {
    Note(fmt::format("Skipped {}: {}", where, reason));
  }
  if (!gained.length_doubt.empty()) throw formats::ReadError(gained.length_doubt);
  if (!gained.time_doubt.empty()) throw formats::ReadError(gained.time_doubt);

  const Ledger::Sorting sorting = ledger_.Sort(gained);
  if (sorting.known > 0) {
    Note(fmt::format("Passed over {} that the session has already.", sorting.known));
  }
  if (sorting.too_late > 0) {
    Note(fmt::format(
        "Not sent: {} that would change which touches lie before a change of reference or frame. "
        "To have all of the input count, start a new session.",
        Count(sorting.too_late, "new row")));
  }
  const std::vector<formats::Stretch> stretches = formats::Stretches(sorting.fresh);
  for (const formats::Stretch& stretch : stretches) {
    Open(stretch.opening);
    if (&stretch == &stretches.front()) Correct(sorting.corrections);
    for (const auto& beat : stretch.beats) {
      v1::GuideRequest request = ToRequest(beat);
      if (gained.cycle_length_ms && !cycle_length_ms_) {
        request.set_cycle_length_ms(*gained.cycle_length_ms);
      }
      if (gained.axes && !axes_) *request.mutable_axes() = wire::ToWire(*gained.axes);
      Send(request);
    }
  }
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

void Feed::Open(Update opening) {
  const bool declares = opening.reference_changed || opening.frame_moved;
  for (const Zone& zone : std::exchange(opening.avoid, {})) {
    // After a move, the numbers of an earlier zone are another place.
    const bool known = !opening.frame_moved && std::ranges::count(zones_, zone) > 0;
    if (!known && std::ranges::count(opening.avoid, zone) == 0) opening.avoid.push_back(zone);
  }
  // To go on without them would send the catheter where it must not go.
  if ((declares || !opening.avoid.empty()) && !Send(wire::ToWire(opening))) {
    throw std::runtime_error(
        opening.avoid.empty() ? "the session did not take the declared change"
                              : "the session did not take the zones to avoid (see --avoid-tags)");
  }
}

void Feed::Correct(const std::vector<v1::Touch>& corrections) {
  for (const v1::Touch& correction : corrections) {
    v1::GuideRequest request;
    *request.add_corrections() = correction;
    Send(request);
  }
}

bool Feed::Send(const v1::GuideRequest& request) {
  ThrowIfInterrupted();
  const auto step = SendAndPrint(session_, request, json_);
  if (!step) return false;
  ledger_.AddSent(step->request());
  Track(step->request());
  return true;
}

void Feed::Track(const v1::GuideRequest& request) {
  for (const v1::Zone& zone : request.avoid()) zones_.push_back(wire::FromWire(zone));
  if (request.has_ecg_onset_lat_ms()) ecg_onset_lat_ms_ = request.ecg_onset_lat_ms();
  if (request.has_cycle_length_ms()) cycle_length_ms_ = request.cycle_length_ms();
  if (request.forget_ecg_onset()) ecg_onset_lat_ms_.reset();
  if (request.forget_cycle_length()) cycle_length_ms_.reset();
  if (request.has_axes()) axes_ = wire::FromWire(request.axes());
  for (const TouchId id : request.retracted_touch_ids()) std::erase(standing_, id);
  for (const v1::Touch& touch : request.touches()) standing_.push_back(touch.id());
}

}  // namespace nexttouch::cli
