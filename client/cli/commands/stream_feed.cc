#include "client/cli/commands/stream_feed.h"

#include <fmt/core.h>

#include <stdexcept>

#include "client/cli/commands/steps.h"
#include "client/cli/interrupt.h"
#include "client/cli/output.h"
#include "nexttouch/formats/read.h"
#include "nexttouch/wire/convert.h"

namespace nexttouch::cli {

feed::Feed OpenFeed(const client::Client& client, client::Session& session, bool json) {
  const auto send = [&session](const v1::GuideRequest& request) {
    ThrowIfInterrupted();
    return SendStep(session, request);
  };
  feed::Feed feed(client, session.id(),
                  {send, [json](const v1::Step& step) { PrintStep(step, json); }});
  if (const feed::Holdings& held = feed.holdings(); !held.rows.empty() && held.proposal) {
    Note(fmt::format("Resumed with {}: {}", StandingText(held), ToLine(*held.proposal)));
  }
  return feed;
}

void Restate(feed::Feed& feed, const SessionStart& start) {
  formats::Recording zones;
  zones.zones = start.zones;
  PassOn(feed, zones);

  const feed::Holdings& held = feed.holdings();
  const Options options = wire::FromWire(start.request.options());
  Update update;
  if (options.ecg_onset_lat_ms != held.ecg_onset_lat_ms) {
    update.ecg_onset_lat_ms = options.ecg_onset_lat_ms;
  }
  if (options.cycle_length_ms != held.cycle_length_ms) {
    update.cycle_length_ms = options.cycle_length_ms;
  }
  if (start.request.has_axes() && wire::FromWire(start.request.axes()) != held.axes) {
    update.axes = wire::FromWire(start.request.axes());
  }
  if ((update.ecg_onset_lat_ms || update.cycle_length_ms || update.axes) &&
      !feed.Send(wire::ToWire(update))) {
    throw std::runtime_error("the session did not take the flags");
  }
}

void PassOn(feed::Feed& feed, const formats::Recording& gained) {
  for (const std::string& note : gained.notes) Note(note);
  for (const auto& [where, reason] : gained.skipped) {
    Note(fmt::format("Skipped {}: {}", where, reason));
  }
  if (!gained.length_doubt.empty()) throw formats::ReadError(gained.length_doubt);
  if (!gained.time_doubt.empty()) throw formats::ReadError(gained.time_doubt);

  const auto [known, too_late, unmatched, halted] = feed.Take(gained, feed::Input::kTable);
  if (known > 0) Note(fmt::format("Passed over {} that the session has already.", known));
  if (too_late > 0) {
    Note(fmt::format(
        "Not sent: {} that would change which touches lie before a change of reference or frame. "
        "To have all of the input count, start a new session.",
        Count(too_late, "new row")));
  }
  if (unmatched > 0) {
    Note(fmt::format("Nothing to take back for {}: the session has none with the same numbers.",
                     Count(unmatched, "withdrawn row")));
  }
  if (halted) {
    throw std::runtime_error(
        "the session did not take a declared change or the zones to avoid (see --avoid-tags)");
  }
}

std::string StandingText(const feed::Holdings& holdings) {
  const std::string counts =
      Counts(holdings.CountStanding(feed::Kind::kTouch), holdings.CountStanding(feed::Kind::kPace),
             holdings.CountStanding(feed::Kind::kLesion));
  return counts.empty() ? "nothing" : counts;
}

}  // namespace nexttouch::cli
