#include "core/src/posterior/readings.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <map>
#include <set>
#include <utility>

#include "core/src/posterior/jury.h"

namespace nexttouch::posterior {
namespace {

constexpr double kFinestPoolMm = 1;     // A pool's radius at the centre, to begin with.
constexpr double kPoolDoublingMm = 10;  // It is twice that at this distance from the centre.
constexpr double kPoolGrowth = 1.15;    // Of all radii, while there are too many pools.
// In a close-up, the radius also grows with the square of the distance over this,
constexpr double kCloseUpMm = 18;
// and only the touches this near a pool's founder are kept, as a wider mean would lie off the wall.
constexpr double kWidestMeanMm = 8;

constexpr double kLeastForceG = 2;      // Less than this is no contact to speak of.
constexpr double kGoodMatch = 0.9;      // Below this, a beat is suspect,
constexpr double kMatchPerFold = 0.05;  // and each such step multiplies its odds by e.

using Touches = std::vector<const SampledTouch*>;
using Groups = std::map<std::uint32_t, std::uint32_t>;  // Of each beat that is kept apart.

Groups FindGroups(const Touches& touches) {
  std::map<std::uint32_t, int> sizes;
  for (const SampledTouch* touch : touches) ++sizes[touch->beat];
  Groups groups;
  for (const auto& [beat, size] : sizes) {
    if (size > 1) groups.emplace(beat, groups.size());
  }
  return groups.size() <= kMostGroups ? groups : Groups{};
}

// The touches that stand. The others are added to `outvoted`.
Touches WeedOut(const Touches& touches, const Groups& groups, Touches& outvoted) {
  Touches standing;
  Touches fallen;
  for (const SampledTouch* touch : touches) {
    // The model judges a group as a whole, so only its own electrodes vote on one of them.
    const Jury jury = groups.contains(touch->beat) ? Jury::kOwnBeat : Jury::kOtherBeats;
    (IsOutvoted(*touch, touches, jury) ? fallen : standing).push_back(touch);
  }
  // Where most are outvoted, there is no majority to trust.
  if (fallen.size() > standing.size()) return touches;
  std::ranges::copy(fallen, std::back_inserter(outvoted));
  return standing;
}

// Of a pool this far from the centre, in units of the finest.
double PoolRadius(double distance_mm, Pooling pooling) {
  const double outskirts = pooling.close_up ? distance_mm / kCloseUpMm : 0;
  return 1 + distance_mm / kPoolDoublingMm + outskirts * outskirts;
}

// Gives each touch to the first pool whose founder is near enough and agrees. Stops at one pool too
// many.
std::vector<Touches> Gather(const Touches& outwards, const Groups& groups, Point centre,
                            double finest_mm, Pooling pooling) {
  std::vector<Touches> pools;
  for (const SampledTouch* touch : outwards) {
    const double radius_mm = finest_mm * PoolRadius(Distance(touch->position, centre), pooling);
    const auto home = std::ranges::find_if(pools, [&](const Touches& pool) {
      const SampledTouch& founder = *pool.front();
      const double gap_mm2 = SquaredDistance(founder.position, touch->position);
      if (gap_mm2 >= radius_mm * radius_mm) return false;
      const bool apart = founder.beat != touch->beat &&
                         (groups.contains(founder.beat) || groups.contains(touch->beat));
      // The slack grows with the pools, so that even nonsense comes down to few enough.
      return !apart && Agree(founder, *touch, std::max(std::sqrt(gap_mm2), finest_mm));
    });
    (home == pools.end() ? pools.emplace_back() : *home).push_back(touch);
    if (pools.size() > pooling.most_readings) break;
  }
  return pools;
}

void Thin(Touches& pool) {
  const Point founder = pool.front()->position;
  std::erase_if(pool, [&](const SampledTouch* touch) {
    return Distance(touch->position, founder) > kWidestMeanMm;
  });
}

double OwnVarianceMs2(const Touch& touch) {
  const double sd_ms = touch.lat_sd_ms.value_or(0);
  return sd_ms * sd_ms + (HasPoorContact(touch) ? kFloatingMs * kFloatingMs : 0);
}

Reading Mean(Touches pool, const Groups& groups) {
  Reading reading;
  reading.anchor = std::ranges::min(pool, {}, &SampledTouch::id)->position;
  if (const auto group = groups.find(pool.front()->beat); group != groups.end()) {
    reading.group = group->second;
  }
  // A touch counts for less as its own variance passes the usual noise.
  constexpr double kUsualNoiseMs2 = 9;
  const auto weight = [](const SampledTouch* t) {
    return 1 / (kUsualNoiseMs2 + OwnVarianceMs2(*t));
  };
  double total = 0;
  for (const SampledTouch* touch : pool) total += weight(touch);
  std::set<std::uint32_t> beats;
  double match = 0;
  for (const SampledTouch* touch : pool) {
    const double share = weight(touch) / total;
    reading.position += share * touch->position;
    reading.lat_ms += share * touch->lat_ms;
    reading.turns += share * touch->turns;
    match += share * touch->morphology_match.value_or(kGoodMatch);
    beats.insert(touch->beat);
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

bool HasPoorContact(const Touch& touch) {
  return !touch.in_contact.value_or(true) ||
         touch.contact_force_g.value_or(INFINITY) < kLeastForceG;
}

bool HasPoorMatch(const Touch& touch) { return touch.morphology_match.value_or(1) < kGoodMatch; }

Readings Pool(Touches touches, Point centre, Pooling pooling) {
  Readings readings;
  readings.outvoted_beats = OutvotedBeats(touches);
  const auto in_outvoted_beat = [&](const SampledTouch* touch) {
    return readings.outvoted_beats.contains(touch->beat);
  };
  std::ranges::copy_if(touches, std::back_inserter(readings.outvoted), in_outvoted_beat);
  std::erase_if(touches, in_outvoted_beat);

  const Groups groups = FindGroups(touches);
  readings.groups = groups.size();
  std::vector<Touches> pools;
  if (touches.size() <= pooling.most_readings) {
    for (const SampledTouch* touch : touches) pools.push_back({touch});
  } else {
    Touches outwards = WeedOut(touches, groups, readings.outvoted);
    std::ranges::sort(outwards, {}, [&](const SampledTouch* touch) {
      return std::pair{SquaredDistance(touch->position, centre), touch->id};
    });
    for (double finest_mm = kFinestPoolMm; pools.empty() || pools.size() > pooling.most_readings;
         finest_mm *= kPoolGrowth) {
      pools = Gather(outwards, groups, centre, finest_mm, pooling);
    }
    if (pooling.close_up) std::ranges::for_each(pools, Thin);
  }
  for (Touches& pool : pools) {
    Reading reading = Mean(std::move(pool), groups);
    const auto place = std::ranges::upper_bound(readings.list, reading.group, {}, &Reading::group);
    readings.list.insert(place, std::move(reading));
  }
  return readings;
}

}  // namespace nexttouch::posterior
