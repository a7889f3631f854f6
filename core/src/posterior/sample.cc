#include "core/src/posterior/sample.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <span>
#include <utility>

#include "core/src/strategy.h"

namespace nexttouch::posterior {
namespace {

// Touches drawn from a long session.
constexpr std::size_t kNearest = 288;
constexpr std::size_t kEarliest = 32;
constexpr std::size_t kLatest = 64;
constexpr std::size_t kSpread = 128;

constexpr std::size_t kMostVoters = 1024;  // Touches that the early centre is found from.
constexpr std::size_t kMostSeeds = 48;     // Early ones that are tried as that centre.
constexpr std::size_t kVoters = 5;         // Neighbours whose median LAT stands for a seed's.

constexpr double kLeastMatch = 0.7;  // A beat whose ECG matches less is another rhythm.
constexpr double kSameBeatS = 0.1;   // No heart beats twice in this time.
// No catheter is larger. A request that is holds a map of many beats.
constexpr std::ptrdiff_t kMostElectrodes = 64;
constexpr double kWidestCatheterMm = 70;
constexpr std::size_t kCatheterBeats = 3;  // The latest beats, from which the catheter is told.

constexpr std::ptrdiff_t kWholeMapTouches = 150;
constexpr double kRoundAdviceMm = 25;  // A wide catheter's reach, and the hand's error.

using Touches = std::vector<const Observation*>;

// At most `most`. The stride is a whole number, so the pick seldom changes as a session grows.
Touches EveryNth(std::span<const Observation* const> touches, std::size_t most) {
  Touches picked;
  const std::size_t stride = (touches.size() + most - 1) / most;
  for (std::size_t i = 0; i < touches.size(); i += stride) picked.push_back(touches[i]);
  return picked;
}

// The `count` touches with the least `key(touch)`, in one pass.
template <class Key>
Touches Least(const Touches& among, std::size_t count, const Key& key) {
  std::vector<std::pair<double, const Observation*>> heap;
  for (const Observation* o : among) {
    const double value = key(*o);
    if (heap.size() == count) {
      if (value >= heap.front().first) continue;
      std::ranges::pop_heap(heap);
      heap.pop_back();
    }
    heap.emplace_back(value, o);
    std::ranges::push_heap(heap);
  }
  Touches least;
  for (const auto& entry : heap) least.push_back(entry.second);
  return least;
}

Touches Nearest(const Touches& among, Point centre, std::size_t count) {
  return Least(among, count,
               [&](const Observation& o) { return SquaredDistance(o.position, centre); });
}

Touches Earliest(const Touches& among, const Timeline& timeline, std::size_t count) {
  return Least(among, count, [&](const Observation& o) { return timeline.Unwrap(o.lat_ms); });
}

// The earliest touch will not do: in a long session it is all but certain to be false. So this
// takes the early one whose neighbours are earliest.
Point EarlyCentre(const Touches& touches, const Timeline& timeline) {
  const auto time = [&](const Observation* o) { return std::pair{timeline.Unwrap(o->lat_ms), o}; };
  const Touches voters = EveryNth(touches, kMostVoters);
  Touches seeds = Earliest(voters, timeline, kMostSeeds);
  std::ranges::sort(seeds, {}, time);
  Point centre;
  double earliest_ms = INFINITY;
  for (const Observation* seed : seeds) {
    Touches near = Nearest(voters, seed->position, kVoters);
    std::ranges::sort(near, {}, time);
    const double median_ms = time(near[near.size() / 2]).first;
    if (median_ms < earliest_ms) {
      earliest_ms = median_ms;
      centre = seed->position;
    }
  }
  return centre;
}

Touches Pick(const Touches& touches, Point centre, const Timeline& timeline) {
  if (touches.size() <= kNearest + kEarliest + kLatest + kSpread) return touches;
  Touches picked = Nearest(touches, centre, kNearest);
  std::ranges::copy(Earliest(touches, timeline, kEarliest), std::back_inserter(picked));
  std::ranges::copy(std::span(touches).last(kLatest), std::back_inserter(picked));
  std::ranges::copy(EveryNth(touches, kSpread), std::back_inserter(picked));
  std::ranges::sort(picked);
  picked.erase(std::ranges::unique(picked).begin(), picked.end());
  return picked;
}

bool IsOneBeat(std::span<const Observation> all, std::uint64_t batch) {
  const auto touches = std::ranges::equal_range(all, batch, {}, &Observation::batch);
  return std::ssize(touches) <= kMostElectrodes &&
         std::ranges::all_of(touches, [&](const Observation& touch) {
           return Distance(touch.position, touches.front().position) < kWidestCatheterMm;
         });
}

// By their time of acquisition where they have one, and otherwise by the request that brought them.
void NumberBeats(std::span<const Observation> all, Sample& sample) {
  std::map<double, std::uint32_t> beat_at_time;
  std::pair<std::uint64_t, std::optional<std::uint32_t>> batch_and_beat;
  for (SampledTouch& touch : sample.touches) {
    touch.beat = sample.beat_sizes.size();
    if (const std::optional<double> time_s = touch.acquired_s) {
      const auto near = beat_at_time.lower_bound(*time_s - kSameBeatS);
      if (near != beat_at_time.end() && near->first <= *time_s + kSameBeatS) {
        touch.beat = near->second;
      } else {
        beat_at_time.emplace(*time_s, touch.beat);
      }
    } else if (touch.batch == batch_and_beat.first) {
      touch.beat = batch_and_beat.second.value_or(touch.beat);
    } else {
      batch_and_beat = {touch.batch,
                        IsOneBeat(all, touch.batch) ? std::optional(touch.beat) : std::nullopt};
    }
    if (touch.beat == sample.beat_sizes.size()) sample.beat_sizes.push_back(0);
    ++sample.beat_sizes[touch.beat];
  }
}

Catheter CatheterOfBeat(const Sample& sample, std::uint32_t beat) {
  Catheter catheter{.electrodes = sample.beat_sizes[beat]};
  Point middle;
  for (const SampledTouch& touch : sample.touches) {
    if (touch.beat == beat) middle += touch.position / catheter.electrodes;
  }
  for (const SampledTouch& touch : sample.touches) {
    if (touch.beat != beat) continue;
    catheter.radius_mm = std::max(catheter.radius_mm, Distance(touch.position, middle));
  }
  return catheter;
}

// The median of the latest beats. The first beat often comes from a catheter that then stays put,
// so it says nothing of the one that will move.
Catheter TellCatheter(const Sample& sample) {
  std::vector<Catheter> latest;
  for (auto beat = sample.beat_sizes.size() - 1; beat > 0 && latest.size() < kCatheterBeats;
       --beat) {
    latest.push_back(CatheterOfBeat(sample, beat));
  }
  if (latest.empty()) return {};
  std::ranges::sort(latest, {},
                    [](const Catheter& c) { return std::pair{c.radius_mm, c.electrodes}; });
  return latest[(latest.size() - 1) / 2];
}

// A grid soon has hundreds of touches, so those that a beat laid round its advice count as one.
bool IsWholeMap(const Sample& sample) {
  std::map<std::uint32_t, Point> advice;  // For each beat.
  for (const SampledTouch& touch : sample.touches) {
    if (touch.advised) advice.emplace(touch.beat, *touch.advised);
  }
  const auto counts = [&](const SampledTouch& touch) {
    const auto aim = advice.find(touch.beat);
    return touch.advised || aim == advice.end() ||
           Distance(aim->second, touch.position) > kRoundAdviceMm;
  };
  return std::ranges::count_if(sample.touches, counts) >= kWholeMapTouches;
}

}  // namespace

Sample TakeSample(const History& history) {
  Sample sample;
  Touches touches;
  touches.reserve(history.observations().size());
  const auto matches = [](const Observation& o) {
    return o.morphology_match.value_or(1) >= kLeastMatch;
  };
  // Advice is due from the third touch on, so poor matches stay in while there is nothing better.
  const bool choosy =
      std::cmp_greater_equal(std::ranges::count_if(history.observations(), matches), kLeastTouches);
  for (const Observation& o : history.observations()) {
    if (!choosy || matches(o)) {
      touches.push_back(&o);
    } else {
      sample.mismatched.push_back(o.id);
    }
  }
  if (sample.mismatched.size() > kSpread) {
    sample.mismatched.erase(sample.mismatched.begin(), sample.mismatched.end() - kSpread);
  }

  if (const std::optional<double> cycle_ms = history.options().cycle_length_ms) {
    sample.timeline = Timeline(EveryNth(touches, kSpread), *cycle_ms);
  }
  sample.ecg_onset_lat_ms = history.options().ecg_onset_lat_ms;
  sample.early_centre = EarlyCentre(touches, sample.timeline);
  for (const Observation* o : Pick(touches, sample.early_centre, sample.timeline)) {
    sample.touches.push_back({*o, 0, sample.timeline.Turns(o->lat_ms)});
    sample.touches.back().lat_ms = sample.timeline.Unwrap(o->lat_ms);
  }
  NumberBeats(history.observations(), sample);
  sample.catheter = TellCatheter(sample);
  sample.whole_map = IsWholeMap(sample);
  return sample;
}

}  // namespace nexttouch::posterior
