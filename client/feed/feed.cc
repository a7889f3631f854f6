#include "client/feed/feed.h"

#include <utility>

#include "nexttouch/wire/convert.h"

namespace nexttouch::feed {

Feed::Feed(const client::Client& client, const std::string& session_id, Hooks hooks)
    : hooks_(std::move(hooks)) {
  v1::WatchSessionRequest request;
  request.set_session_id(session_id);
  request.set_recorded_only(true);
  request.set_include_anatomy(hooks_.on_record != nullptr);
  client.WatchSession(request, [this](const v1::WatchSessionResponse& event) {
    if (event.has_session()) ledger_.Add(event.session());
    if (event.has_step()) ledger_.AddEarlier(event.step());
    if (hooks_.on_record) hooks_.on_record(event);
    return true;
  });
}

Feed::Outcome Feed::Take(const formats::Recording& recording, Input input) {
  return SendSorted(ledger_.Sort(ToItems(recording), input), recording);
}

Feed::Outcome Feed::Take(v1::GuideRequest message) {
  message.clear_session_id();
  message.clear_sequence();
  return SendSorted(ledger_.Sort({{std::move(message)}}, Input::kMessage), {});
}

std::optional<v1::Step> Feed::Send(const v1::GuideRequest& request) {
  std::optional<v1::Step> step = hooks_.send(request);
  if (step) {
    ledger_.AddSent(*step);
    hooks_.on_step(*step);
  }
  return step;
}

Feed::Outcome Feed::SendSorted(Ledger::Sorting sorting, const formats::Recording& facts) {
  Outcome outcome{sorting.known, sorting.too_late};
  for (auto& [request, withdraws] : sorting.fresh) {
    if (withdraws) {
      Withdraw(RowsOf(request).front(), outcome);
      continue;
    }
    if (!RowsOf(request).empty()) {
      if (facts.cycle_length_ms && !holdings().cycle_length_ms) {
        request.set_cycle_length_ms(*facts.cycle_length_ms);
      }
      if (facts.axes && !holdings().axes) *request.mutable_axes() = wire::ToWire(*facts.axes);
    }
    outcome.halted = !Send(request) && (request.reference_changed() || request.frame_moved() ||
                                        !request.avoid().empty());
    if (outcome.halted) break;
  }
  return outcome;
}

// Only now can the row be looked up, as the same piece of input may have added it.
void Feed::Withdraw(const Row& row, Outcome& outcome) {
  const Holdings::HeldRow* const held = ledger_.NameForWithdrawal(row);
  if (!held || !held->stands) {
    ++(held ? outcome.known : outcome.unmatched);
    return;
  }
  v1::GuideRequest request;
  AddWithdrawal(held->kind, held->id, request);
  Send(request);
}

}  // namespace nexttouch::feed
