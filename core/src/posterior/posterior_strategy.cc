#include "core/src/posterior/posterior_strategy.h"

#include <algorithm>
#include <array>

#include "core/src/posterior/belief.h"
#include "core/src/posterior/inferred_wall.h"
#include "core/src/posterior/next_touch.h"
#include "core/src/posterior/sampler.h"
#include "core/src/posterior/verdict.h"
#include "core/src/zones.h"

namespace nexttouch::posterior {
namespace {

constexpr std::size_t kDraws = 192;  // Hypotheses that stand for the posterior.

// Where to look first: the last estimate, and the two earliest readings in case one is false.
// They steer the effort, and not the result.
std::array<Point, 3> Leads(std::span<const Reading> readings, const History& history) {
  const auto early = [&](std::size_t rank) {
    return readings[std::min(rank, readings.size() - 1)].position;
  };
  return {history.last_proposal().source_estimate.value_or(early(2)), early(0), early(1)};
}

std::vector<TouchId> Distrusted(const Belief& belief, const Digest& digest) {
  std::vector<TouchId> ids = digest.outvoted;
  for (std::size_t i = 0; i < digest.readings.size(); ++i) {
    if (belief.Distrusts(i)) std::ranges::copy(digest.readings[i].touches, std::back_inserter(ids));
  }
  std::ranges::sort(ids);
  return ids;
}

}  // namespace

PosteriorStrategy::PosteriorStrategy(const Mesh* anatomy) {
  if (anatomy) chamber_.emplace(*anatomy);
}

Proposal PosteriorStrategy::Propose(const History& history) {
  const Digest digest = Summarise(history);
  const std::array<Point, 3> leads = Leads(digest.readings, history);

  Chamber* const chamber = chamber_ && chamber_->Fits(digest.readings) ? &*chamber_ : nullptr;
  const Sites sites = chamber ? chamber->sites() : InferWall(digest, leads);
  const WallPaths paths = chamber ? chamber->PathsFrom(digest.readings) : WallPaths{};
  const auto on_wall = [&](Point p) { return chamber ? chamber->NearestOnWall(p) : p; };

  const WaveModel model(digest.readings, sites, paths);
  const std::vector<Hypothesis> draws = DrawPosterior(model, sites, leads, kDraws);
  Belief belief = FormBelief(model, sites, draws, digest.sample);
  SetEstimate(on_wall(Centre(belief.sources)), belief);
  const Verdict verdict = Judge(belief, digest, sites, history.last_proposal().status);

  Proposal proposal;
  proposal.status = verdict.status;
  proposal.reason = verdict.reason;
  if (chamber_ && !chamber) {
    proposal.reason += " The anatomy is set aside, as most touches lie far from its wall.";
  }
  proposal.next_touch = NearestClear(
      on_wall(verdict.check ? *verdict.check : ChooseNextTouch(belief, digest)), history.zones());
  proposal.source_estimate = belief.estimate;
  proposal.radius95_mm = belief.radius95_mm;
  proposal.distrusted = Distrusted(belief, digest);
  proposal.model = SummariseModel(belief, digest.readings);
  return proposal;
}

}  // namespace nexttouch::posterior
