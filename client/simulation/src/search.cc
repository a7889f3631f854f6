#include "nexttouch/simulation/search.h"

#include <algorithm>
#include <limits>
#include <stdexcept>
#include <utility>

#include "client/simulation/src/shell.h"

namespace nexttouch::simulation {
namespace {

Point Required(const std::optional<Point>& point) {
  if (!point) throw std::runtime_error("the guide gave no advice after ten readings");
  return *point;
}

// What the lab tells of advised beat `count`, or of the first catheter at 0.
Update Report(const std::vector<Reading>& readings, std::size_t count, const Changes& changes,
              std::optional<Shell>& growing) {
  Update update;
  for (const Reading& reading : readings) update.touches.push_back(reading.reported);
  update.reference_changed = changes.slip && changes.slip->beat == count;
  update.frame_moved = changes.move && changes.move->beat == count;
  if (growing && growing->Sweep(readings)) {
    Mesh& skin = update.anatomy.emplace(growing->ToMesh());
    for (Point& vertex : skin.vertices_mm) vertex = ToLabFrame(vertex, changes);
  }
  return update;
}

SearchStep Measure(const ActivationMap& map, std::vector<Reading> readings, Proposal proposal,
                   const Changes& changes) {
  double distance_mm = std::numeric_limits<double>::infinity();
  for (const Reading& reading : readings) {
    distance_mm = std::min(distance_mm, DistanceToSourceMm(map, reading.truth.position));
  }
  const Point estimate = ToMapFrame(Required(proposal.source_estimate), changes);
  return {std::move(readings), distance_mm, std::move(proposal), DistanceToSourceMm(map, estimate)};
}

}  // namespace

Reading Earliest(const SearchStep& step) {
  return std::ranges::min(step.readings, {}, [](const Reading& r) { return r.reported.lat_ms; });
}

Search RunSearch(const ActivationMap& map, const Noise& noise, std::uint64_t seed,
                 const Guide& guide, const std::function<void(const Search&)>& on_step,
                 Catheter catheter) {
  const auto touches_alone = [&](const Update& update) { return guide(update.touches); };
  return RunLabSearch(map, noise, seed, touches_alone, on_step, catheter);
}

Search RunLabSearch(const ActivationMap& map, const Noise& noise, std::uint64_t seed,
                    const LabGuide& guide, const std::function<void(const Search&)>& on_step,
                    Catheter catheter) {
  Operator hands(map, noise, seed);
  std::optional<Shell> growing;
  if (noise.skin == Skin::kGrowing) growing.emplace(map, noise, seed);
  Search search;
  std::vector<Reading> readings = hands.PlaceDecapolar();
  for (std::size_t count = 0;; ++count) {
    search.changes = hands.changes();
    Proposal proposal = guide(Report(readings, count, search.changes, growing));
    const SearchStep& step =
        search.steps.emplace_back(Measure(map, readings, std::move(proposal), search.changes));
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
