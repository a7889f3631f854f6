#include "core/src/posterior/touches/sample.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <iterator>
#include <tuple>
#include <utility>

#include "core/src/posterior/touches/beats.h"
#include "core/src/posterior/touches/select.h"
#include "core/src/strategy.h"

namespace nexttouch::posterior {
namespace {

constexpr std::size_t kAllUpTo = 512;
// Touches drawn from a longer session.
constexpr std::size_t kNearest = 288;
constexpr std::size_t kEarliest = 32;
constexpr std::size_t kLatest = 64;
constexpr std::size_t kSpread = 128;
// And so many round the earliest region this far from the first, which may be a second early site.
constexpr std::size_t kNearestToOther = 32;
constexpr double kOtherRegionMm = 35;

constexpr std::size_t kMostSpread = 1024;  // Touches that the early region is found from.
constexpr std::size_t kMostSeeds = 48;     // Early ones that are tried as its centre.
constexpr std::size_t kNeighbours = 5;     // Whose median LAT stands for a seed's.

constexpr double kLeastMatch = 0.7;  // A beat whose ECG matches less is another rhythm.
constexpr double kLeastForceG = 2;   // Less than this is no contact to speak of.

// Advice is due from the third touch on, so poor matches stay in while there is nothing better.
Observations Matching(std::span<const Observation> all, std::vector<TouchId>& mismatched) {
  const auto matches = [](const Observation& o) {
    return o.morphology_match.value_or(1) >= kLeastMatch;
  };
  const bool choosy = std::cmp_greater_equal(std::ranges::count_if(all, matches), kLeastTouches);
  Observations touches;
  touches.reserve(all.size());
  for (const Observation& o : all) {
    if (!choosy || matches(o)) {
      touches.push_back(&o);
    } else {
      mismatched.push_back(o.id);
    }
  }
  if (mismatched.size() > kSpread) mismatched.erase(mismatched.begin(), mismatched.end() - kSpread);
  return touches;
}

// On the latest reference, and before the cycle is undone.
double WrappedMs(const Observation& touch, const Sample& sample) {
  return touch.lat_ms + ShiftAt(touch.step, sample.references) - sample.clock_zero_ms;
}

// Single precision needs small times, so the clock's zero is put at their median.
void SetClock(std::span<const Observation* const> spread, std::optional<double> cycle_ms,
              Sample& sample) {
  std::vector<double> times_ms;
  for (const Observation* touch : spread) times_ms.push_back(WrappedMs(*touch, sample));
  sample.clock_zero_ms = Median(times_ms);
  if (!cycle_ms) return;
  std::vector<Touch> touches;
  for (const Observation* touch : spread)
    touches.push_back({touch->position, WrappedMs(*touch, sample)});
  sample.timeline = Timeline(touches, *cycle_ms);
}

// The earliest touch will not do: in a long session it is all but certain to be false. So this
// takes the early one whose neighbours are earliest.
template <class Time>
const Observation* EarlyTouch(const Observations& spread, const Time& time_ms) {
  const auto neighbours_ms = [&](const Observation* seed) {
    std::vector<double> times_ms;
    for (const Observation* o : Nearest(spread, seed->position, kNeighbours))
      times_ms.push_back(time_ms(*o));
    return Median(times_ms);
  };
  const Observations seeds = Least(spread, kMostSeeds, time_ms);
  std::vector<double> medians_ms;
  std::ranges::transform(seeds, std::back_inserter(medians_ms), neighbours_ms);
  return seeds[std::ranges::min_element(medians_ms) - medians_ms.begin()];
}

SampledTouch OnSampleClock(const Observation& observation, const Sample& sample) {
  SampledTouch touch{observation};
  const double wrapped_ms = WrappedMs(observation, sample);
  touch.lat_ms = sample.timeline.Unwrap(wrapped_ms);
  touch.turns = sample.timeline.Turns(wrapped_ms);
  touch.reference = IndexAt(touch.step, sample.references);
  const double sd_ms = touch.lat_sd_ms.value_or(0);
  touch.own_variance_ms2 = sd_ms * sd_ms + (HasPoorContact(touch) ? kFloatingMs * kFloatingMs : 0);
  return touch;
}

SampledTouch EcgOnset(double lat_ms, Step step, const Sample& sample) {
  SampledTouch onset = OnSampleClock({{{}, lat_ms}, 0, step, {}}, sample);
  const auto next = std::ranges::lower_bound(sample.touches, step, {}, &SampledTouch::step);
  if (next != sample.touches.end()) onset.age = next->age;
  return onset;
}

}  // namespace

bool HasPoorContact(const Touch& touch) {
  return !touch.in_contact.value_or(true) ||
         touch.contact_force_g.value_or(INFINITY) < kLeastForceG;
}

Sample TakeSample(const History& history, std::span<const TouchId> noticed_references) {
  Sample sample;
  const Observations all = Matching(history.observations(), sample.mismatched);
  const Observations wide_spread = Least(all, kMostSpread, Hash);
  const auto spread = std::span(wide_spread).first(std::min(kSpread, wide_spread.size()));
  sample.references = ListReferences(history, all, noticed_references);
  SetClock(spread, history.options().cycle_length_ms, sample);
  const auto time_ms = [&](const Observation& o) {
    // An uncertain time is a poor sign of an early place.
    return sample.timeline.Unwrap(WrappedMs(o, sample)) + o.lat_sd_ms.value_or(0);
  };
  const Observation* const early = EarlyTouch(wide_spread, time_ms);

  // All of them at first, and ever fewer of the far ones as the session grows.
  const std::size_t nearest = std::max(kNearest + all.size(), 2 * kAllUpTo) - all.size();
  Observations chosen = Nearest(all, early->position, nearest);
  chosen.push_back(early);
  Observations far = wide_spread;
  std::erase_if(far, [&](const Observation* o) {
    return Distance(o->position, early->position) < kOtherRegionMm;
  });
  if (all.size() > nearest && !far.empty()) {
    std::ranges::copy(Nearest(far, EarlyTouch(far, time_ms)->position, kNearestToOther),
                      std::back_inserter(chosen));
  }
  std::ranges::copy(Least(all, kEarliest, time_ms), std::back_inserter(chosen));
  const auto newness = [](const Observation& o) { return -static_cast<double>(o.step); };
  std::ranges::copy(Least(all, kLatest, newness), std::back_inserter(chosen));
  std::ranges::sort(chosen);
  Observations picked = chosen;
  std::ranges::copy(spread, std::back_inserter(picked));
  std::ranges::sort(picked, {}, [](const Observation* o) {
    return std::tuple{o->step,       o->acquired_s, o->position.x, o->position.y,
                      o->position.z, o->lat_ms,     o->id};
  });
  picked.erase(std::ranges::unique(picked).begin(), picked.end());

  for (const Observation* o : picked) {
    SampledTouch& touch = sample.touches.emplace_back(OnSampleClock(*o, sample));
    touch.index = sample.touches.size() - 1;
    if (o == early) sample.early_touch = touch.index;
    if (!std::ranges::binary_search(chosen, o)) {
      touch.stands_for = static_cast<double>(all.size()) / static_cast<double>(spread.size());
    }
  }
  SortIntoBeats(history.observations(), sample);
  if (const std::optional<double> onset_ms = history.options().ecg_onset_lat_ms) {
    sample.ecg_onset = EcgOnset(*onset_ms, history.ecg_onset_step(), sample);
  }
  return sample;
}

}  // namespace nexttouch::posterior
