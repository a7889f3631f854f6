#include "nexttouch/simulation/search.h"

#include <algorithm>
#include <stdexcept>
#include <string>
#include <utility>

#include "client/simulation/src/shell.h"
#include "client/simulation/src/tissue.h"

namespace nexttouch::simulation {
namespace {

Point Required(const std::optional<Point>& point, const char* name) {
  if (!point) throw std::runtime_error(std::string("the guide's advice has no ") + name);
  return *point;
}

// An operator who follows a guide, and the record of what they do.
class Searcher {
 public:
  Searcher(const ActivationMap& map, const Noise& noise, std::uint64_t seed, const LabGuide& guide,
           const Protocol& protocol)
      : map_(&map),
        guide_(&guide),
        protocol_(protocol),
        hands_(map, noise, seed),
        ectopy_(seed, kEctopyStream) {
    if (noise.skin == Skin::kGrowing) growing_.emplace(map, noise, seed);
  }

  [[nodiscard]] const Search& search() const { return search_; }

  void Step() {
    if (ShouldBurn()) {
      BurnTheFinding();
    } else {
      Submit(search_.steps.empty() ? FirstBeat() : AdvisedBeat());
    }
  }

  [[nodiscard]] bool Done() const {
    if (ShouldBurn()) return false;
    if (search_.steps.size() > kMaxBeats) return true;
    const Proposal& advice = LatestAdvice(search_);
    if (!search_.burns.empty()) return !MayBurn() || advice.status == SearchStatus::kNotFocal;
    if (map_->source.empty()) return search_.located_at.has_value();
    const bool awaits_verdict = !search_.located_at && advice.radius95_mm > 0;
    return search_.reached_at && !awaits_verdict;
  }

 private:
  SearchStep FirstBeat() {
    SearchStep step;
    if (protocol_.beats == Beats::kTimed) {
      step.readings = hands_.PlaceDecapolar();
    } else {
      step.paces = hands_.PaceDecapolar();
    }
    return step;
  }

  SearchStep AdvisedBeat() {
    const Proposal& advice = LatestAdvice(search_);
    const bool timed = protocol_.beats == Beats::kTimed ||
                       (protocol_.beats == Beats::kRare && ectopy_.Chance(kRareTimedShare));
    SearchStep step;
    if (timed) {
      step.readings =
          hands_.PlaceNear(Required(advice.next_touch, "next touch"), protocol_.catheter);
    } else {
      step.paces = {hands_.PaceNear(Required(advice.next_pace, "next pace"))};
    }
    return step;
  }

  // What the lab tells of the beat that comes next in the record.
  Update Report(const SearchStep& step) {
    const Changes& changes = search_.changes;
    Update update;
    for (const Reading& reading : step.readings) update.touches.push_back(reading.reported);
    for (const PacedSite& pace : step.paces) update.paces.push_back(pace.reported);
    update.reference_changed = changes.slip && changes.slip->beat == search_.steps.size();
    update.frame_moved = changes.move && changes.move->beat == search_.steps.size();
    if (growing_ && growing_->Sweep(TrueSites(step))) {
      Mesh& skin = update.anatomy.emplace(growing_->ToMesh());
      for (Point& vertex : skin.vertices_mm) vertex = ToLabFrame(vertex, changes);
    }
    return update;
  }

  void Submit(SearchStep step) {
    search_.changes = hands_.changes();
    step.proposal = (*guide_)(Report(step));
    step.distance_mm = kNever;
    for (const Point site : TrueSites(step)) {
      step.distance_mm = std::min(step.distance_mm, DistanceToSourceMm(*map_, site));
    }
    const Point estimate = Required(step.proposal.source_estimate, "estimate of the source");
    step.error_mm = DistanceToSourceMm(*map_, ToMapFrame(estimate, search_.changes));

    const std::size_t count = search_.steps.size();
    const bool located = step.proposal.status == SearchStatus::kLocated;
    if (!search_.reached_at && step.distance_mm <= kReachMm) search_.reached_at = count;
    if (!search_.located_at && located) search_.located_at = count;
    search_.steps.push_back(std::move(step));
  }

  [[nodiscard]] bool MayBurn() const {
    return search_.burns.size() < protocol_.max_burns && !Cured(search_);
  }

  [[nodiscard]] bool ShouldBurn() const {
    return !search_.steps.empty() && MayBurn() &&
           LatestAdvice(search_).status == SearchStatus::kLocated;
  }

  void BurnTheFinding() {
    const Point aim = Required(LatestAdvice(search_).source_estimate, "estimate of the source");
    BurnStep step{search_.steps.size() - 1, hands_.BurnNear(aim, protocol_.lesion_radius_mm)};
    if (!step.burn.cured) step.proposal = (*guide_)({.failed_lesions = {step.burn.reported}});
    search_.burns.push_back(std::move(step));
  }

  const ActivationMap* map_;
  const LabGuide* guide_;
  Protocol protocol_;
  Operator hands_;
  Random ectopy_;
  std::optional<Shell> growing_;
  Search search_;
};

}  // namespace

Reading Earliest(const SearchStep& step) {
  return std::ranges::min(step.readings, {}, [](const Reading& r) { return r.reported.lat_ms; });
}

std::vector<Point> TrueSites(const SearchStep& step) {
  std::vector<Point> sites;
  sites.reserve(step.readings.size() + step.paces.size());
  for (const Reading& reading : step.readings) sites.push_back(reading.truth.position);
  for (const PacedSite& pace : step.paces) sites.push_back(pace.site);
  return sites;
}

const Proposal& LatestAdvice(const Search& search) {
  for (auto burn = search.burns.rbegin(); burn != search.burns.rend(); ++burn) {
    if (burn->after_beat + 1 == search.steps.size() && !burn->burn.cured) return burn->proposal;
  }
  return search.steps.back().proposal;
}

bool Cured(const Search& search) { return !search.burns.empty() && search.burns.back().burn.cured; }

Search RunSearch(const ActivationMap& map, const Noise& noise, std::uint64_t seed,
                 const Guide& guide, const std::function<void(const Search&)>& on_step,
                 Catheter catheter) {
  const auto touches_alone = [&](const Update& update) { return guide(update.touches); };
  return RunLabSearch(map, noise, seed, touches_alone, on_step, {.catheter = catheter});
}

Search RunLabSearch(const ActivationMap& map, const Noise& noise, std::uint64_t seed,
                    const LabGuide& guide, const std::function<void(const Search&)>& on_step,
                    const Protocol& protocol) {
  Searcher searcher(map, noise, seed, guide, protocol);
  do {
    searcher.Step();
    if (on_step) on_step(searcher.search());
  } while (!searcher.Done());
  return searcher.search();
}

}  // namespace nexttouch::simulation
