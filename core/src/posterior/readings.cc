#include "core/src/posterior/readings.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>

namespace nexttouch::posterior {
namespace {

constexpr std::size_t kSampleShare = 128;  // Touches drawn from a long session in each of 3 ways.
constexpr std::size_t kMostSeeds = 48;     // Early touches tried as the centre.
constexpr std::size_t kVoters = 5;         // Neighbours whose median LAT stands for a seed's.
constexpr double kFinestPoolMm = 1;        // A pool's radius at the centre, to begin with.
constexpr double kPoolDoublingMm = 10;     // It is twice that at this distance from the centre.
constexpr double kPoolGrowth = 1.15;       // Of all radii, while there are too many pools.
constexpr double kAgreeMs = 12;            // Touches at one spot agree within this,
constexpr double kAgreeMsPerMm = 1.5;      // and within this much more for each mm between them.

using Pool = std::vector<const Observation*>;

const Observation& Deref(const Observation* o) { return *o; }

const Observation& MedianByLat(Pool pool) {
  const auto middle = pool.begin() + static_cast<std::ptrdiff_t>(pool.size() / 2);
  std::ranges::nth_element(pool, middle, FiresBefore, Deref);
  return **middle;
}

// At most `most`. The stride is a whole number, so the pick seldom changes as a session grows.
Pool EveryNth(std::span<const Observation> observations, std::size_t most) {
  Pool picked;
  const std::size_t stride = (observations.size() + most - 1) / most;
  for (std::size_t i = 0; i < observations.size(); i += stride) picked.push_back(&observations[i]);
  return picked;
}

// The `count` observations nearest to `centre`, in one pass.
Pool Nearest(const Pool& among, Point centre, std::size_t count) {
  std::vector<std::pair<double, const Observation*>> heap;
  for (const Observation* o : among) {
    const double distance_mm2 = SquaredDistance(o->position, centre);
    if (heap.size() == count) {
      if (distance_mm2 >= heap.front().first) continue;
      std::ranges::pop_heap(heap);
      heap.pop_back();
    }
    heap.emplace_back(distance_mm2, o);
    std::ranges::push_heap(heap);
  }
  Pool nearest;
  for (const auto& entry : heap) nearest.push_back(entry.second);
  return nearest;
}

// The middle of the early region. The earliest touch will not do: in a long session it is all but
// certain to be false.
Point EarlyCentre(std::span<const Observation> observations) {
  const Pool voters = EveryNth(observations, 4 * kSampleShare);
  Pool seeds = voters;
  std::ranges::sort(seeds, FiresBefore, Deref);
  seeds.resize(std::min(seeds.size(), kMostSeeds));
  Point centre;
  double earliest_ms = std::numeric_limits<double>::infinity();
  for (const Observation* seed : seeds) {
    const double lat_ms = MedianByLat(Nearest(voters, seed->position, kVoters)).lat_ms;
    if (lat_ms < earliest_ms) {
      earliest_ms = lat_ms;
      centre = seed->position;
    }
  }
  return centre;
}

// The touches nearest to the centre, the latest ones, and a spread over the whole session.
std::vector<Observation> Sample(std::span<const Observation> observations, Point centre) {
  if (observations.size() <= 3 * kSampleShare) return {observations.begin(), observations.end()};
  Pool picked = Nearest(EveryNth(observations, observations.size()), centre, kSampleShare);
  for (const auto part : {observations, observations.last(kSampleShare)}) {
    std::ranges::copy(EveryNth(part, kSampleShare), std::back_inserter(picked));
  }
  std::ranges::sort(picked);
  picked.erase(std::ranges::unique(picked).begin(), picked.end());
  std::vector<Observation> sample;
  for (const Observation* o : picked) sample.push_back(*o);
  return sample;
}

// Gives each touch to the first pool whose founder is near enough. Stops at one pool too many.
std::vector<Pool> Gather(const Pool& outwards, Point centre, double finest_mm) {
  std::vector<Pool> pools;
  for (const Observation* o : outwards) {
    const double radius_mm = finest_mm * (1 + Distance(o->position, centre) / kPoolDoublingMm);
    const auto home = std::ranges::find_if(pools, [&](const Pool& pool) {
      return SquaredDistance(pool.front()->position, o->position) < radius_mm * radius_mm;
    });
    (home == pools.end() ? pools.emplace_back() : *home).push_back(o);
    if (pools.size() > kMostReadings) break;
  }
  return pools;
}

Reading Mean(const Pool& pool) {
  Reading reading;
  reading.anchor = std::ranges::min(pool, {}, &Observation::id)->position;
  const double share = 1.0 / static_cast<double>(pool.size());
  for (const Observation* o : pool) {
    reading.position += share * o->position;
    reading.lat_ms += share * o->lat_ms;
    reading.touches.push_back(o->id);
  }
  return reading;
}

// Adds the mean of the touches that agree with the pool's median.
void AddPool(const Pool& pool, Digest& digest) {
  const Observation& median = MedianByLat(pool);
  Pool agreeing;
  Pool dissenting;
  for (const Observation* o : pool) {
    const double slack_ms = kAgreeMs + kAgreeMsPerMm * Distance(o->position, median.position);
    (std::abs(o->lat_ms - median.lat_ms) <= slack_ms ? agreeing : dissenting).push_back(o);
  }
  digest.readings.push_back(Mean(agreeing));
  if (pool.size() == 2 && !dissenting.empty()) {
    digest.readings.push_back(Mean(dissenting));  // One against one: the fit must judge.
  } else {
    for (const Observation* o : dissenting) digest.outvoted.push_back(o->id);
  }
}

void PoolSample(Point centre, Digest& digest) {
  Pool outwards = EveryNth(digest.sample, digest.sample.size());
  std::ranges::sort(outwards, {}, [&](const Observation* o) {
    return std::pair{SquaredDistance(o->position, centre), o->id};
  });
  for (double finest_mm = kFinestPoolMm;; finest_mm *= kPoolGrowth) {
    const std::vector<Pool> pools = Gather(outwards, centre, finest_mm);
    if (pools.size() > kMostReadings) continue;
    digest.readings.clear();
    digest.outvoted.clear();
    for (const Pool& pool : pools) AddPool(pool, digest);
    if (digest.readings.size() <= kMostReadings) return;
  }
}

}  // namespace

Digest Summarise(const History& history) {
  const std::span<const Observation> observations = history.observations();
  Digest digest;
  if (observations.size() <= kMostReadings) {
    digest.sample.assign(observations.begin(), observations.end());
    for (const Observation& o : observations) digest.readings.push_back(Mean({&o}));
  } else {
    const Point centre = EarlyCentre(observations);
    digest.sample = Sample(observations, centre);
    PoolSample(centre, digest);
  }
  std::ranges::sort(digest.readings, {},
                    [](const Reading& r) { return std::pair{r.lat_ms, r.touches.front()}; });
  return digest;
}

}  // namespace nexttouch::posterior
