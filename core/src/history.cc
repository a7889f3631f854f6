#include "core/src/history.h"

#include <algorithm>
#include <set>
#include <string>

#include "core/src/validation.h"
#include "nexttouch/core/invalid_input.h"

namespace nexttouch {
namespace {

// Checks that an update names only touches, or zones, that stand, and each of them once.
template <class Item>
class IdCheck {
 public:
  IdCheck(const std::vector<Item>& standing, std::uint64_t next_id, const char* noun,
          const char* removed)
      : standing_(standing), next_id_(next_id), noun_(noun), removed_(removed) {}

  void operator()(std::uint64_t id, const std::string& field) {
    const std::string start = field + " is " + std::to_string(id);
    if (!std::ranges::binary_search(standing_, id, {}, &Item::id)) {
      throw UnknownId(id > 0 && id < next_id_ ? start + ", which was " + removed_ + " earlier"
                                              : start + ", and no " + noun_ + " has that id");
    }
    if (!named_.insert(id).second) throw InvalidInput(start + ", which this request names twice");
  }

 private:
  const std::vector<Item>& standing_;
  std::uint64_t next_id_;
  const char* noun_;
  const char* removed_;
  std::set<std::uint64_t> named_;
};

void Revise(std::optional<double>& value, std::optional<double> replacement, bool forget) {
  if (replacement || forget) value = replacement;
}

}  // namespace

void History::Check(const Update& update) const {
  for (std::size_t i = 0; i < update.touches.size(); ++i) {
    ValidateTouch(update.touches[i], Element("touches", i));
  }
  IdCheck check_touch(observations_, next_id_, "touch", "retracted");
  for (std::size_t i = 0; i < update.retractions.size(); ++i) {
    check_touch(update.retractions[i], Element("retracted_touch_ids", i));
  }
  for (std::size_t i = 0; i < update.corrections.size(); ++i) {
    check_touch(update.corrections[i].id, Element("corrections", i) + ".id");
    ValidateTouch(update.corrections[i].touch, Element("corrections", i));
  }

  for (std::size_t i = 0; i < update.avoid.size(); ++i) {
    ValidateZone(update.avoid[i], Element("avoid", i));
  }
  IdCheck check_zone(zones_, next_zone_id_, "zone", "withdrawn");
  for (std::size_t i = 0; i < update.withdrawn_zones.size(); ++i) {
    check_zone(update.withdrawn_zones[i], Element("withdrawn_zone_ids", i));
  }

  ValidateRhythm(update.ecg_onset_lat_ms, update.cycle_length_ms, "");
  if (update.ecg_onset_lat_ms && update.forget_ecg_onset) {
    throw InvalidInput("ecg_onset_lat_ms and forget_ecg_onset are both set");
  }
  if (update.cycle_length_ms && update.forget_cycle_length) {
    throw InvalidInput("cycle_length_ms and forget_cycle_length are both set");
  }
  if (update.axes) Validate(*update.axes);
}

void History::Apply(const Update& update) {
  ++step_;
  if (update.reference_changed) reference_changes_.push_back({step_, next_id_});
  if (update.frame_moved) frame_moves_.push_back({step_, next_id_});

  const auto find = [&](TouchId id) {
    return std::ranges::lower_bound(observations_, id, {}, &Observation::id);
  };
  for (const TouchId id : update.retractions) observations_.erase(find(id));
  for (const auto& [id, touch] : update.corrections) static_cast<Touch&>(*find(id)) = touch;
  if (!update.touches.empty()) AddTouches(update.touches);

  for (const ZoneId id : update.withdrawn_zones) {
    zones_.erase(std::ranges::lower_bound(zones_, id, {}, &NumberedZone::id));
    zone_steps_.erase(id);
  }
  for (const Zone& zone : update.avoid) {
    zone_steps_.emplace(next_zone_id_, step_);
    zones_.push_back({next_zone_id_++, zone});
  }

  if (update.ecg_onset_lat_ms) ecg_onset_step_ = step_;
  Revise(options_.ecg_onset_lat_ms, update.ecg_onset_lat_ms, update.forget_ecg_onset);
  Revise(options_.cycle_length_ms, update.cycle_length_ms, update.forget_cycle_length);
}

void History::Record(const Proposal& given) {
  if (given.next_touch) advice_.push_back(*given.next_touch);
  last_proposal_ = given;
}

void History::AddTouches(std::span<const Touch> touches) {
  before_touches_ = last_proposal_;
  for (const Touch& touch : touches) {
    observations_.push_back({touch, next_id_++, step_, std::nullopt});
  }
  if (advice_.empty()) return;
  const auto from_advice = [&](const Observation& o) {
    return Distance(o.position, advice_.back());
  };
  Observation& nearest =
      *std::ranges::min_element(std::span(observations_).last(touches.size()), {}, from_advice);
  nearest.advised = advice_.back();
  nearest.advised_beyond_anatomy = last_proposal_.beyond_anatomy;
}

std::span<const Observation> History::SinceLastChange() const {
  Step since = 0;
  for (const auto changes : {reference_changes(), frame_moves()}) {
    if (!changes.empty()) since = std::max(since, changes.back().step);
  }
  return {std::ranges::lower_bound(observations_, since, {}, &Observation::step),
          observations_.end()};
}

std::vector<NumberedTouch> History::Window() const {
  const std::span<const Observation> recent = SinceLastChange();
  std::vector<NumberedTouch> window;
  for (auto end = recent.end(); end != recent.begin();) {
    const std::size_t room = options_.window_size - window.size();
    if (room == 0) break;
    const auto begin =
        std::ranges::lower_bound(recent.begin(), end, (end - 1)->step, {}, &Observation::step);
    std::vector<Observation> batch(begin, end);
    if (batch.size() > options_.window_size) {
      std::ranges::sort(batch, FiresBefore);
    } else {
      std::ranges::reverse(batch);
    }
    batch.resize(std::min(batch.size(), room));
    for (const Observation& o : batch) window.push_back({o.id, static_cast<const Touch&>(o)});
    end = begin;
  }
  std::ranges::sort(window, {}, &NumberedTouch::id);
  return window;
}

}  // namespace nexttouch
