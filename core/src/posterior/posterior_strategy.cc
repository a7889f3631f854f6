#include "core/src/posterior/posterior_strategy.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <set>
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
// The least share of the radius that is kept after a touch, and after a beat of any size.
constexpr double kKeptPerTouch = 0.6;
constexpr double kKeptPerBeat = 0.25;

Search::Setting Setting(const Sample& sample, const History& history, Chamber* chamber) {
  // A finished map repays more readings, and comes at no catheter's pace.
  const bool many = sample.catheter.electrodes > 1 || sample.whole_map;
  return {.sample = sample,
          .chamber = chamber,
          .zones = history.zones(),
          .last_estimate = history.last_proposal().source_estimate,
          .pooling = {.most_readings = many ? kMostReadings : kTipReadings},
          .effort = kEffort};
}

// Any one beat may be false, so the radius shrinks only so fast. It may grow at once.
double SteadyRadiusMm(const Belief& belief, const Sample& sample, const History& history) {
  const std::uint64_t latest = history.observations().back().batch;
  std::set<std::uint32_t> beats;
  for (const SampledTouch& touch : sample.touches) {
    if (touch.batch == latest) beats.insert(touch.beat);
  }
  double least_mm = history.last_proposal().radius95_mm;
  for (const std::uint32_t beat : beats) {
    least_mm *= std::max(kKeptPerBeat, std::pow(kKeptPerTouch, sample.beat_sizes[beat]));
  }
  return std::max(belief.radius95_mm, least_mm);
}

// A close-up sharpens a focus. But it loses sight of what shows that a map has none, as that lies
// far apart, so the wide fit has the first word.
bool RepaysCloseUp(const Search& wide, const Sample& sample, const Proposal& before) {
  return sample.whole_map && before.status != SearchStatus::kNotFocal &&
         WeighOrigin(wide.belief, sample).broad_probability <= kBroadDoubt;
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
  std::optional<Search> fit(std::in_place, All(sample), setting);
  if (RepaysCloseUp(*fit, sample, before)) {
    setting.pooling.close_up = true;
    fit.emplace(All(sample), setting);
  }
  const Search& search = *fit;
  const auto& [readings, leads, wall, model, belief] = search;

  const Origin origin = WeighOrigin(belief, sample);
  const Witnesses witnesses(belief, readings, wall);
  const double radius95_mm = SteadyRadiusMm(belief, sample, history);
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
