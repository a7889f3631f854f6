#include "core/src/posterior/posterior_strategy.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/src/posterior/doubts.h"
#include "core/src/posterior/map_fit.h"
#include "core/src/posterior/next_touch.h"
#include "core/src/posterior/other_focus.h"
#include "core/src/posterior/search.h"
#include "core/src/posterior/verdict.h"
#include "nexttouch/core/invalid_input.h"

namespace nexttouch::posterior {
namespace {

constexpr Effort kEffort{.rounds = 8, .draws = 256};
constexpr double kLeastKeptRadius = 0.6;  // For each new touch.

Search::Setting Setting(const Sample& sample, const History& history, Chamber* chamber) {
  // A finished map repays more readings, and comes at no catheter's pace.
  const bool many = sample.catheter.electrodes > 1 || sample.touches.size() >= kWholeMapTouches;
  return {.sample = sample,
          .chamber = chamber,
          .zones = history.zones(),
          .last_estimate = history.last_proposal().source_estimate,
          .most_readings = many ? kMostReadings : kTipReadings,
          .effort = kEffort};
}

// Any one touch may be false, so the radius shrinks only so fast. It may grow at once.
double SteadyRadiusMm(const Belief& belief, const History& history) {
  const std::span<const Observation> all = history.observations();
  const auto latest = std::ranges::equal_range(all, all.back().batch, {}, &Observation::batch);
  return std::max(belief.radius95_mm,
                  history.last_proposal().radius95_mm * std::pow(kLeastKeptRadius, latest.size()));
}

std::vector<const SampledTouch*> All(const Sample& sample) {
  std::vector<const SampledTouch*> touches;
  touches.reserve(sample.touches.size());
  for (const SampledTouch& touch : sample.touches) touches.push_back(&touch);
  return touches;
}

}  // namespace

PosteriorStrategy::PosteriorStrategy(const Mesh* anatomy) {
  if (anatomy) chamber_.emplace(*anatomy);
}

Proposal PosteriorStrategy::Propose(const History& history) {
  const Proposal& before = history.last_proposal();
  const Sample sample = TakeSample(history);
  Search::Setting setting = Setting(sample, history, chamber_ ? &*chamber_ : nullptr);
  const Search search(All(sample), setting);
  const auto& [readings, leads, wall, model, belief] = search;

  const Origin origin =
      WeighOrigin(belief, history.options().ecg_onset_lat_ms, sample.timeline.cycle_ms());
  const Witnesses witnesses(belief, readings, wall);
  const double radius95_mm = SteadyRadiusMm(belief, history);
  const Verdict verdict =
      Judge({sample, readings, wall, belief, witnesses, radius95_mm, origin, before});
  const Point next =
      wall.Aim(verdict.check ? *verdict.check : ChooseNextTouch(belief, sample, wall, witnesses));
  setting.last_estimate =
      before.other_focus ? std::optional(before.other_focus->place) : std::nullopt;
  const std::optional<Rival> rival =
      verdict.cause == NotFocalCause::kCircuit ? std::nullopt : FindOtherFocus(search, setting);

  Proposal proposal;
  proposal.status = verdict.status;
  proposal.not_focal_cause = verdict.cause;
  proposal.reason = verdict.reason;
  proposal.next_touch = next;
  proposal.beyond_anatomy = wall.IsBeyondShell(next);
  proposal.source_estimate = belief.estimate;
  proposal.radius95_mm = radius95_mm;
  if (verdict.cause == NotFocalCause::kSourceElsewhere) {
    proposal.breakthrough = {belief.estimate, wall.Outwards(belief.estimate)};
  }
  if (verdict.status == SearchStatus::kLocated || proposal.breakthrough) {
    proposal.finding = origin.finding;
  }
  if (rival) proposal.other_focus = rival->focus;
  proposal.doubts = ListDoubts(sample, search, rival);
  for (const Doubt& doubt : proposal.doubts) proposal.distrusted.push_back(doubt.touch);
  proposal.warnings = ListContradictions(sample, search, origin, chamber_.has_value());
  // A client that knows no warnings shows the reason alone.
  for (const Warning& warning : proposal.warnings) proposal.reason += " " + warning.message;
  proposal.model = SummariseModel(belief, readings, sample.catheter);
  return proposal;
}

FittedMap PosteriorStrategy::FitMap(const History& history, const Mesh* anatomy) {
  if (anatomy && !chamber_) throw InvalidInput("anatomy was never given to this procedure");
  const Sample sample = TakeSample(history);
  Chamber* const chamber = anatomy && chamber_ ? &*chamber_ : nullptr;
  const Search search(All(sample), Setting(sample, history, chamber));
  return chamber ? MapAnatomy(search, *chamber, *anatomy) : MapPatch(search);
}

}  // namespace nexttouch::posterior
