#include "core/src/posterior/touches/beats.h"

#include <algorithm>
#include <map>
#include <utility>

namespace nexttouch::posterior {
namespace {

constexpr double kSameBeatS = 0.1;  // No heart beats twice in this time.
// No catheter is larger. A request that is holds a map of many beats.
constexpr std::ptrdiff_t kMostElectrodes = 64;
constexpr double kWidestCatheterRadiusMm = 40;
constexpr std::size_t kCatheterBeats = 3;  // The latest beats, from which the catheter is told.

Catheter CatheterAt(std::span<const Point> places) {
  Catheter catheter{.electrodes = static_cast<std::uint32_t>(places.size())};
  Point middle;
  for (const Point place : places) middle += place / catheter.electrodes;
  for (const Point place : places) {
    catheter.radius_mm = std::max(catheter.radius_mm, Distance(place, middle));
  }
  return catheter;
}

bool IsOneBeat(std::span<const Observation> all, Step step) {
  const auto touches = std::ranges::equal_range(all, step, {}, &Observation::step);
  if (std::ssize(touches) > kMostElectrodes) return false;
  std::vector<Point> places;
  for (const Observation& touch : touches) places.push_back(touch.position);
  return CatheterAt(places).radius_mm < kWidestCatheterRadiusMm;
}

// By their time of acquisition where they have one, and otherwise by the request that brought them
// and any number that they have in it.
void NumberBeats(std::span<const Observation> all, Sample& sample) {
  std::map<double, std::uint32_t> beat_at_time;
  std::map<std::pair<Step, std::uint32_t>, std::uint32_t> beat_with_number;
  std::pair<Step, std::optional<std::uint32_t>> step_and_beat;
  for (SampledTouch& touch : sample.touches) {
    touch.beat = sample.beat_sizes.size();
    if (const std::optional<double> time_s = touch.acquired_s) {
      const auto near = beat_at_time.lower_bound(*time_s - kSameBeatS);
      if (near != beat_at_time.end() && near->first <= *time_s + kSameBeatS) {
        touch.beat = near->second;
      } else {
        beat_at_time.emplace(*time_s, touch.beat);
      }
    } else if (touch.beat_number > 0) {
      touch.beat =
          beat_with_number.try_emplace({touch.step, touch.beat_number}, touch.beat).first->second;
    } else if (touch.step == step_and_beat.first) {
      touch.beat = step_and_beat.second.value_or(touch.beat);
    } else {
      step_and_beat = {touch.step,
                       IsOneBeat(all, touch.step) ? std::optional(touch.beat) : std::nullopt};
    }
    if (touch.beat == sample.beat_sizes.size()) sample.beat_sizes.push_back(0);
    ++sample.beat_sizes[touch.beat];
  }
}

// A beat that came in several requests is as old as the last of them, and they count as one.
void SetAges(Sample& sample) {
  std::vector<std::optional<std::uint32_t>> ages(sample.beat_sizes.size());
  std::uint32_t age = 0;
  Step step = sample.touches.back().step;
  for (std::size_t i = sample.touches.size(); i-- > 0;) {
    SampledTouch& touch = sample.touches[i];
    std::optional<std::uint32_t>& of_beat = ages[touch.beat];
    if (!of_beat && std::exchange(step, touch.step) != touch.step) ++age;
    touch.age = of_beat.value_or(std::min(age, kRecentRequests));
    of_beat = touch.age;
  }
}

// The median of the latest beats. The first beat often comes from a catheter that then stays put,
// so it says nothing of the one that will move.
Catheter TellCatheter(const Sample& sample) {
  std::vector<Catheter> latest;
  for (auto beat = sample.beat_sizes.size() - 1; beat > 0 && latest.size() < kCatheterBeats;
       --beat) {
    std::vector<Point> places;
    for (const SampledTouch& touch : sample.touches) {
      if (touch.beat == beat) places.push_back(touch.position);
    }
    latest.push_back(CatheterAt(places));
  }
  if (latest.empty()) return {};
  std::ranges::sort(latest, {},
                    [](const Catheter& c) { return std::pair{c.radius_mm, c.electrodes}; });
  return latest[(latest.size() - 1) / 2];
}

}  // namespace

void SortIntoBeats(std::span<const Observation> all, Sample& sample) {
  NumberBeats(all, sample);
  SetAges(sample);
  sample.catheter = TellCatheter(sample);
}

}  // namespace nexttouch::posterior
