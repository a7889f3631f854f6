#include "client/cli/export/present.h"

#include <algorithm>

#include "nexttouch/wire/convert.h"

namespace nexttouch::cli {
namespace {

// The estimate of the first change after a touch, which leads all the way to the present. It is a
// default one if there was no change, and nothing if the proposal does not list that change.
template <class Change>
std::optional<Change> ChangeAfter(TouchId id, const std::set<TouchId>& declared,
                                  const google::protobuf::RepeatedPtrField<Change>& estimates) {
  const auto next_declared = declared.upper_bound(id);
  const auto estimate = std::ranges::find_if(
      estimates, [&](const Change& change) { return change.first_touch_id() > id; });
  const bool is_listed = estimate != estimates.end();
  if (next_declared == declared.end()) return is_listed ? *estimate : Change();
  if (is_listed && estimate->first_touch_id() <= *next_declared) return *estimate;
  return std::nullopt;
}

}  // namespace

Present::Present(std::span<const v1::Step> steps) {
  TouchId next_id = 1;
  for (const v1::Step& step : steps) {
    const v1::GuideRequest& request = step.request();
    if (request.reference_changed()) reference_changes_.insert(next_id);
    if (request.frame_moved()) {
      frame_moves_.insert(next_id);
      last_move_sequence_ = request.sequence();
    }
    for (const v1::Touch& touch : request.touches()) next_id = touch.id() + 1;
  }
  if (!steps.empty()) last_ = steps.back().proposal();
}

bool Present::IsBeforeAChange(TouchId id) const {
  const auto is_later = [](const auto& change) { return !change || change->first_touch_id() != 0; };
  return is_later(ChangeAfter(id, reference_changes_, last_.reference_changes())) ||
         is_later(ChangeAfter(id, frame_moves_, last_.frame_moves()));
}

std::optional<Point> Present::Place(const v1::Touch& touch) const {
  const auto move = ChangeAfter(touch.id(), frame_moves_, last_.frame_moves());
  if (!move) return std::nullopt;
  return Moved(wire::FromWire(touch.position()), wire::FromWire(move->motion()));
}

std::optional<double> Present::LatMs(const v1::Touch& touch) const {
  const auto change = ChangeAfter(touch.id(), reference_changes_, last_.reference_changes());
  if (!change) return std::nullopt;
  return touch.lat_ms() + change->shift_ms();
}

std::optional<Motion> Present::AnatomyMotion(std::uint64_t sequence) const {
  if (last_.has_anatomy_fit()) return wire::FromWire(last_.anatomy_fit().motion());
  if (last_move_sequence_ > sequence) return std::nullopt;
  return Motion{};
}

}  // namespace nexttouch::cli
