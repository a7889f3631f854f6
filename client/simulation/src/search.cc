#include "nexttouch/simulation/search.h"

#include <algorithm>
#include <limits>
#include <stdexcept>
#include <utility>

namespace nexttouch::simulation {
namespace {

Point Required(const std::optional<Point>& point) {
  if (!point) throw std::runtime_error("the guide gave no advice after ten readings");
  return *point;
}

SearchStep TakeStep(const ActivationMap& map, std::vector<Reading> readings, const Guide& guide) {
  std::vector<Touch> beat;
  double distance_mm = std::numeric_limits<double>::infinity();
  for (const Reading& reading : readings) {
    beat.push_back(reading.reported);
    distance_mm = std::min(distance_mm, DistanceToSourceMm(map, reading.truth.position));
  }
  Proposal proposal = guide(beat);
  const double error_mm = DistanceToSourceMm(map, Required(proposal.source_estimate));
  return {std::move(readings), distance_mm, std::move(proposal), error_mm};
}

}  // namespace

Reading Earliest(const SearchStep& step) {
  return std::ranges::min(step.readings, {}, [](const Reading& r) { return r.reported.lat_ms; });
}

Search RunSearch(const ActivationMap& map, const Noise& noise, std::uint64_t seed,
                 const Guide& guide, const std::function<void(const Search&)>& on_step,
                 Catheter catheter) {
  Operator hands(map, noise, seed);
  Search search;
  std::vector<Reading> readings = hands.PlaceDecapolar();
  for (std::size_t count = 0;; ++count) {
    const SearchStep& step = search.steps.emplace_back(TakeStep(map, readings, guide));
    const bool located = step.proposal.status == SearchStatus::kLocated;
    if (!search.reached_at && step.distance_mm <= kReachMm) search.reached_at = count;
    if (!search.located_at && located) search.located_at = count;
    if (on_step) on_step(search);

    const bool awaits_verdict = !search.located_at && step.proposal.radius95_mm > 0;
    const bool done = map.source.empty() ? located : search.reached_at && !awaits_verdict;
    if (done || count == kMaxTouches) return search;
    readings = hands.PlaceNear(Required(step.proposal.next_touch), catheter);
  }
}

}  // namespace nexttouch::simulation
