#include "core/src/posterior/touches/readings.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <tuple>
#include <utility>

namespace nexttouch::posterior {
namespace {

// The readings that there may be: so many, and one more for every few touches.
constexpr double kLeastBudget = 24;
constexpr double kTouchesPerReading = 5;

constexpr double kFinestPoolMm = 1;     // A pool's radius at the centre, to begin with.
constexpr double kPoolDoublingMm = 10;  // It is twice that at this distance from the centre.
constexpr double kPoolGrowth = 1.15;    // Of all radii, while there are too many pools.
constexpr double kWidestPoolMm = 200;   // Wider than any chamber.
// In a dense map only the touches near the source can tell any more of it. So there the radius
// also grows with the square of the distance over this,
constexpr double kOutskirtsMm = 18;
constexpr double kDenseTouches = 250;  // half as fast with this many touches.
constexpr double kWidestMeanMm = 8;    // A mean over more than this would lie off the wall.

constexpr double kMatchPerFold = 0.05;  // Each such step of the match multiplies the odds by e.

// For each beat, its group if it has one.
using Groups = std::vector<std::optional<std::uint32_t>>;

Groups FindGroups(const TouchList& touches, std::size_t beat_count, std::size_t& count) {
  std::vector<int> sizes(beat_count);
  for (const SampledTouch* touch : touches)
    sizes[touch->beat] += touch->age < kRecentRequests ? 1 : 0;
  Groups groups(beat_count);
  for (std::size_t beat = beat_count; beat-- > 0 && count < kRecentRequests;) {
    if (sizes[beat] > 1) groups[beat] = count++;
  }
  return groups;
}

// Gives each touch to the first pool whose founder is near enough, of its kind, and agrees. Stops
// short of one pool too many, and then returns false.
template <class Radius>
bool Gather(const TouchList& outwards, const Groups& groups, double finest_mm, std::size_t most,
            const Radius& radius_per_finest, std::vector<TouchList>& pools) {
  const auto kind = [&](const SampledTouch& t) {
    return std::tuple{t.age, t.reference, t.frame, groups[t.beat]};
  };
  pools.clear();
  for (const SampledTouch* touch : outwards) {
    const double radius_mm = finest_mm * radius_per_finest(touch->position);
    const auto home = std::ranges::find_if(pools, [&](const TouchList& pool) {
      const SampledTouch& founder = *pool.front();
      const double gap_mm2 = SquaredDistance(founder.position, touch->position);
      // The slack grows with the pools, so that even nonsense comes down to few enough.
      return gap_mm2 < radius_mm * radius_mm && kind(founder) == kind(*touch) &&
             Agree(founder, *touch, std::max(std::sqrt(gap_mm2), finest_mm));
    });
    if (home == pools.end() && pools.size() == most) return false;
    if (home == pools.end()) {
      pools.push_back({touch});
    } else {
      home->push_back(touch);
    }
  }
  return true;
}

std::vector<TouchList> MakePools(TouchList touches, const Groups& groups, Point centre) {
  const auto count = static_cast<double>(touches.size());
  const std::size_t most =
      std::min(kMostReadings, static_cast<std::size_t>(kLeastBudget + count / kTouchesPerReading));
  std::vector<TouchList> pools;
  if (touches.size() <= most) {
    for (const SampledTouch* touch : touches) pools.push_back({touch});
    return pools;
  }
  std::ranges::sort(touches, {}, [&](const SampledTouch* touch) {
    return std::pair{SquaredDistance(touch->position, centre), touch->index};
  });
  const double density = count * count / (count * count + kDenseTouches * kDenseTouches);
  const auto radius_per_finest = [&](Point place) {
    const double mm = Distance(place, centre);
    return 1 + mm / kPoolDoublingMm + density * mm * mm / (kOutskirtsMm * kOutskirtsMm);
  };
  // If even the widest pools are too many, the farthest touches go unused.
  double finest_mm = kFinestPoolMm;
  while (!Gather(touches, groups, finest_mm, most, radius_per_finest, pools) &&
         finest_mm < kWidestPoolMm) {
    finest_mm *= kPoolGrowth;
  }
  return pools;
}

Reading Mean(TouchList pool) {
  // A touch counts for less as its own variance passes the usual noise.
  constexpr double kUsualNoiseMs2 = 9;
  const auto weight = [&](const SampledTouch* t) {
    const bool near = Distance(pool.front()->position, t->position) <= kWidestMeanMm;
    return near ? 1 / (kUsualNoiseMs2 + t->own_variance_ms2) : 0;
  };
  double total = 0;
  for (const SampledTouch* touch : pool) total += weight(touch);

  Reading reading;
  std::set<std::uint32_t> beats;
  double match = 0;
  for (const SampledTouch* touch : pool) {
    const double share = weight(touch) / total;
    reading.position += share * touch->position;
    reading.lat_ms += share * touch->lat_ms;
    reading.turns += share * touch->turns;
    match += share * touch->morphology_match.value_or(kGoodMatch);
    if (share > 0) beats.insert(touch->beat);
  }
  for (const SampledTouch* touch : pool) {
    reading.blur_mm2 += weight(touch) / total * SquaredDistance(touch->position, reading.position);
  }
  reading.own_variance_ms2 = std::max(0.0, 1 / total - kUsualNoiseMs2 / pool.size());
  reading.suspicion = std::exp(std::min((kGoodMatch - match) / kMatchPerFold, 3.0));
  reading.beats = beats.size();
  reading.touches = std::move(pool);
  return reading;
}

}  // namespace

Readings Pool(const TouchList& touches, const Sample& sample) {
  Readings readings;
  TouchList standing;
  std::set<std::uint32_t> outvoted_beats;
  const std::vector<Outvoted> votes = Vote(touches, sample.beat_sizes.size());
  for (std::size_t i = 0; i < touches.size(); ++i) {
    if (votes[i] == Outvoted::kNo) standing.push_back(touches[i]);
    if (votes[i] == Outvoted::kAlone) readings.outvoted_alone.push_back(touches[i]);
    if (votes[i] != Outvoted::kWithItsBeat) continue;
    readings.outvoted_with_beat.push_back(touches[i]);
    outvoted_beats.insert(touches[i]->beat);
  }
  readings.outvoted_beats = outvoted_beats.size();

  const Groups groups = FindGroups(standing, sample.beat_sizes.size(), readings.groups);
  for (TouchList& pool : MakePools(std::move(standing), groups, sample.early_centre())) {
    Reading reading = Mean(std::move(pool));
    reading.group = groups[reading.first().beat];
    const auto place = std::ranges::upper_bound(readings.list, reading.group, {}, &Reading::group);
    readings.list.insert(place, std::move(reading));
  }
  return readings;
}

}  // namespace nexttouch::posterior
