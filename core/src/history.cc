#include "core/src/history.h"

#include <algorithm>
#include <set>
#include <string>

#include "core/src/validation.h"
#include "nexttouch/core/invalid_input.h"

namespace nexttouch {

void History::Check(const Update& update) const {
  if (update.touches.empty() && update.retractions.empty() && update.corrections.empty()) {
    throw InvalidInput("touches is empty, and there is no retraction or correction either");
  }
  for (std::size_t i = 0; i < update.touches.size(); ++i) {
    ValidateTouch(update.touches[i], Element("touches", i));
  }
  std::set<TouchId> named;
  const auto check_id = [&](TouchId id, const std::string& field) {
    const std::string start = field + " is " + std::to_string(id);
    if (!std::ranges::binary_search(observations_, id, {}, &Observation::id)) {
      throw InvalidInput(start + (id > 0 && id < next_id_ ? ", which was retracted earlier"
                                                          : ", and no touch has that id"));
    }
    if (!named.insert(id).second) throw InvalidInput(start + ", which this request names twice");
  };
  for (std::size_t i = 0; i < update.retractions.size(); ++i) {
    check_id(update.retractions[i], Element("retracted_touch_ids", i));
  }
  for (std::size_t i = 0; i < update.corrections.size(); ++i) {
    check_id(update.corrections[i].id, Element("corrections", i) + ".id");
    ValidateTouch(update.corrections[i].touch, Element("corrections", i));
  }
}

void History::Apply(const Update& update) {
  Check(update);
  const auto find = [&](TouchId id) {
    return std::ranges::lower_bound(observations_, id, {}, &Observation::id);
  };
  for (const TouchId id : update.retractions) observations_.erase(find(id));
  for (const auto& [id, touch] : update.corrections) {
    Observation& observation = *find(id);
    observation.position = touch.position;
    observation.lat_ms = touch.lat_ms;
  }
  if (!update.touches.empty()) AddBeat(update.touches);
}

void History::Record(const Proposal& given) {
  if (given.next_touch) advice_.push_back(*given.next_touch);
  last_proposal_ = given;
}

void History::AddBeat(std::span<const Touch> touches) {
  ++beats_;
  for (const Touch& touch : touches) {
    observations_.push_back({next_id_++, touch.position, touch.lat_ms, beats_, std::nullopt});
  }
  if (advice_.empty()) return;
  const auto from_advice = [&](const Observation& o) {
    return Distance(o.position, advice_.back());
  };
  std::ranges::min_element(std::span(observations_).last(touches.size()), {}, from_advice)
      ->advised = advice_.back();
}

std::vector<NumberedTouch> History::Window() const {
  std::vector<NumberedTouch> window;
  for (auto end = observations_.end(); end != observations_.begin();) {
    const std::size_t room = window_size_ - window.size();
    if (room == 0) break;
    const auto begin = std::ranges::lower_bound(observations_.begin(), end, (end - 1)->beat, {},
                                                &Observation::beat);
    std::vector<Observation> beat(begin, end);
    if (beat.size() > window_size_) {
      std::ranges::sort(beat, FiresBefore);
    } else {
      std::ranges::reverse(beat);
    }
    beat.resize(std::min(beat.size(), room));
    for (const Observation& o : beat) window.push_back({o.id, {o.position, o.lat_ms}});
    end = begin;
  }
  std::ranges::sort(window, {}, &NumberedTouch::id);
  return window;
}

}  // namespace nexttouch
