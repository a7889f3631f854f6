#include "client/cli/export/present.h"

#include <algorithm>
#include <functional>

#include "nexttouch/wire/convert.h"

namespace nexttouch::cli {
namespace {

// The estimate of the first change after an item, which leads all the way to the present. It is a
// default one if there was no change, and nothing if the proposal does not list that change.
// `first_id` gives the first item of that kind after a change.
template <class Change>
std::optional<Change> ChangeAfter(std::uint64_t id, const std::set<std::uint64_t>& declared,
                                  const google::protobuf::RepeatedPtrField<Change>& estimates,
                                  std::uint64_t (Change::*first_id)()
                                      const = &Change::first_touch_id) {
  const auto next_declared = declared.upper_bound(id);
  const auto estimate = std::ranges::find_if(
      estimates, [&](const Change& change) { return std::invoke(first_id, change) > id; });
  const bool is_listed = estimate != estimates.end();
  if (next_declared == declared.end()) return is_listed ? *estimate : Change();
  if (is_listed && std::invoke(first_id, *estimate) <= *next_declared) return *estimate;
  return std::nullopt;
}

std::optional<Point> Follow(const v1::Point& place, const std::optional<v1::FrameMove>& move) {
  if (!move) return std::nullopt;
  return Moved(wire::FromWire(place), wire::FromWire(move->motion()));
}

}  // namespace

Present::Present(std::span<const v1::Step> steps) {
  TouchId next_touch = 1;
  PaceId next_pace = 1;
  LesionId next_lesion = 1;
  for (const v1::Step& step : steps) {
    const v1::GuideRequest& request = step.request();
    if (request.reference_changed()) touches_after_reference_changes_.insert(next_touch);
    if (request.frame_moved()) {
      touches_after_moves_.insert(next_touch);
      paces_after_moves_.insert(next_pace);
      lesions_after_moves_.insert(next_lesion);
      last_move_sequence_ = request.sequence();
    }
    for (const v1::Touch& touch : request.touches()) next_touch = touch.id() + 1;
    for (const v1::Pace& pace : request.paces()) next_pace = pace.id() + 1;
    for (const v1::Lesion& lesion : request.failed_lesions()) next_lesion = lesion.id() + 1;
  }
  if (!steps.empty()) last_ = steps.back().proposal();
}

bool Present::IsBeforeAChange(TouchId id) const {
  const auto is_later = [](const auto& change) { return !change || change->first_touch_id() != 0; };
  return is_later(ChangeAfter(id, touches_after_reference_changes_, last_.reference_changes())) ||
         is_later(ChangeAfter(id, touches_after_moves_, last_.frame_moves()));
}

std::optional<Point> Present::Place(const v1::Touch& touch) const {
  return Follow(touch.position(),
                ChangeAfter(touch.id(), touches_after_moves_, last_.frame_moves()));
}

std::optional<Point> Present::Place(const v1::Pace& pace) const {
  return Follow(pace.position(), ChangeAfter(pace.id(), paces_after_moves_, last_.frame_moves(),
                                             &v1::FrameMove::first_pace_id));
}

std::optional<Point> Present::Place(const v1::Lesion& lesion) const {
  return Follow(lesion.centre(), ChangeAfter(lesion.id(), lesions_after_moves_, last_.frame_moves(),
                                             &v1::FrameMove::first_lesion_id));
}

std::optional<double> Present::LatMs(const v1::Touch& touch) const {
  const auto change =
      ChangeAfter(touch.id(), touches_after_reference_changes_, last_.reference_changes());
  if (!change) return std::nullopt;
  return touch.lat_ms() + change->shift_ms();
}

std::optional<Motion> Present::AnatomyMotion(std::uint64_t sequence) const {
  if (last_.has_anatomy_fit()) return wire::FromWire(last_.anatomy_fit().motion());
  if (last_move_sequence_ > sequence) return std::nullopt;
  return Motion{};
}

}  // namespace nexttouch::cli
