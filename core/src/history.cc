#include "core/src/history.h"

#include <algorithm>
#include <set>
#include <string>

#include "core/src/validation.h"
#include "nexttouch/core/invalid_input.h"

namespace nexttouch {
namespace {

// Checks that an update names only items that stand, and each of them once.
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

  void operator()(std::span<const std::uint64_t> ids, const std::string& list) {
    for (std::size_t i = 0; i < ids.size(); ++i) (*this)(ids[i], Element(list, i));
  }

 private:
  const std::vector<Item>& standing_;
  std::uint64_t next_id_;
  const char* noun_;
  const char* removed_;
  std::set<std::uint64_t> named_;
};

template <class Item>
void ValidateEach(const std::vector<Item>& items, const std::string& list,
                  void (*validate)(const Item&, const std::string&)) {
  for (std::size_t i = 0; i < items.size(); ++i) validate(items[i], Element(list, i));
}

template <class Item>
void Erase(std::vector<Item>& standing, std::span<const std::uint64_t> ids) {
  for (const std::uint64_t id : ids) {
    standing.erase(std::ranges::lower_bound(standing, id, {}, &Item::id));
  }
}

// The advice was followed, if at all, by the nearest of what came next.
template <class Item>
Item& NearestTo(Point advice, std::span<Item> items) {
  return *std::ranges::min_element(
      items, {}, [&](const Item& item) { return Distance(item.position, advice); });
}

void Revise(std::optional<double>& value, std::optional<double> replacement, bool forget) {
  if (replacement || forget) value = replacement;
}

}  // namespace

void History::Check(const Update& update) const {
  ValidateEach(update.touches, "touches", ValidateTouch);
  IdCheck check_touch(observations_, next_id_, "touch", "retracted");
  check_touch(update.retractions, "retracted_touch_ids");
  for (std::size_t i = 0; i < update.corrections.size(); ++i) {
    check_touch(update.corrections[i].id, Element("corrections", i) + ".id");
    ValidateTouch(update.corrections[i].touch, Element("corrections", i));
  }

  ValidateEach(update.avoid, "avoid", ValidateZone);
  IdCheck(zones_, next_zone_id_, "zone", "withdrawn")(update.withdrawn_zones, "withdrawn_zone_ids");
  ValidateEach(update.paces, "paces", ValidatePace);
  IdCheck(paces_, next_pace_id_, "pace", "withdrawn")(update.withdrawn_paces, "withdrawn_pace_ids");
  ValidateEach(update.failed_lesions, "failed_lesions", ValidateLesion);
  IdCheck(lesions_, next_lesion_id_, "lesion", "withdrawn")(update.withdrawn_lesions,
                                                            "withdrawn_lesion_ids");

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

  Erase(observations_, update.retractions);
  for (const auto& [id, touch] : update.corrections) {
    static_cast<Touch&>(*std::ranges::lower_bound(observations_, id, {}, &Observation::id)) = touch;
  }
  if (!update.touches.empty()) AddTouches(update.touches);

  Erase(paces_, update.withdrawn_paces);
  if (!update.paces.empty()) AddPaces(update.paces);
  // A request with both kinds followed one piece of advice at most.
  if (!update.touches.empty() && !update.paces.empty()) KeepNearerAdvice(update);
  Erase(lesions_, update.withdrawn_lesions);
  for (const Lesion& lesion : update.failed_lesions) {
    lesions_.push_back({lesion, next_lesion_id_++, step_});
  }

  Erase(zones_, update.withdrawn_zones);
  for (const ZoneId id : update.withdrawn_zones) zone_steps_.erase(id);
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
  Observation& nearest = NearestTo(advice_.back(), std::span(observations_).last(touches.size()));
  nearest.advised = advice_.back();
  nearest.advised_beyond_anatomy = last_proposal_.beyond_anatomy;
}

void History::AddPaces(std::span<const Pace> paces) {
  before_touches_ = last_proposal_;
  for (const Pace& pace : paces) paces_.push_back({pace, next_pace_id_++, step_, std::nullopt});
  if (!last_proposal_.next_pace) return;
  PacedSite& nearest = NearestTo(*last_proposal_.next_pace, std::span(paces_).last(paces.size()));
  nearest.advised = last_proposal_.next_pace;
  nearest.advised_beyond_anatomy = last_proposal_.beyond_anatomy;
}

void History::KeepNearerAdvice(const Update& update) {
  if (!last_proposal_.next_touch || !last_proposal_.next_pace) return;
  Observation& touch =
      NearestTo(*last_proposal_.next_touch, std::span(observations_).last(update.touches.size()));
  PacedSite& pace =
      NearestTo(*last_proposal_.next_pace, std::span(paces_).last(update.paces.size()));
  const bool paced = Distance(pace.position, *last_proposal_.next_pace) <=
                     Distance(touch.position, *last_proposal_.next_touch);
  (paced ? touch.advised : pace.advised).reset();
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
