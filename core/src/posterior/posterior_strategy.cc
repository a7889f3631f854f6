#include "core/src/posterior/posterior_strategy.h"

#include <algorithm>
#include <memory>
#include <utility>

#include "core/src/posterior/advice/next_touch.h"
#include "core/src/posterior/carry_over.h"
#include "core/src/posterior/inference/changes.h"
#include "core/src/posterior/inference/focus_fit.h"
#include "core/src/posterior/inference/other_focus.h"
#include "core/src/posterior/map/map_fit.h"
#include "core/src/posterior/verdict/pace_verdict.h"
#include "core/src/posterior/verdict/verdict.h"
#include "core/src/posterior/verdict/warnings.h"
#include "nexttouch/core/invalid_input.h"

namespace nexttouch::posterior {
namespace {

TouchList All(const Sample& sample) {
  TouchList touches;
  touches.reserve(sample.touches.size());
  for (const SampledTouch& touch : sample.touches) touches.push_back(&touch);
  return touches;
}

// The stages from the record to the belief, in order. Each member is worked out from those above
// it. The advice and the fitted map both come from this.
struct Analysis {
  // `shell` may be null.
  Analysis(const History& history, Shell* shell, const CarryOver& carried)
      : as_sent(WithPaces(history.observations().size() < kLeastTouches
                              ? Sample{}
                              : TakeSample(history, carried.noticed_references),
                          history)),
        registration(RegisterFrames(shell, as_sent, history.frame_moves(), carried.noticed_move)),
        aligned(Align(as_sent, registration)),
        attempts(aligned),
        shell_fit(shell ? std::make_optional<ShellFit>(*shell, registration, aligned, attempts)
                        : std::nullopt),
        contacts(shell_fit ? shell_fit->Settle(aligned) : aligned),
        timed(TimedPart(contacts)),
        burns(ListBurns(history, registration.frames)),
        moved_zones(MoveZones(history, registration.frames)),
        zones(WithBurns(WidenedZones(history.zones(), moved_zones), burns)),
        evidence{contacts, attempts, shell_fit ? &*shell_fit : nullptr, zones},
        fit({timed, All(timed), PacedPart(contacts), burns}, evidence, carried.estimate,
            carried.radius95_mm) {}

  const Sample as_sent;
  const Registration registration;
  const Sample aligned;
  const Attempts attempts;
  const std::optional<ShellFit> shell_fit;
  const Sample contacts;
  const Sample timed;
  const std::vector<Burn> burns;
  const std::vector<MovedZone> moved_zones;
  const std::vector<NumberedZone> zones;
  const Wall::Evidence evidence;
  const FocusFit fit;
};

// A change of reference that the fit notices is from then on treated like a declared one.
std::unique_ptr<const Analysis> Analyse(const History& history, Shell* shell, CarryOver carried) {
  auto analysis = std::make_unique<const Analysis>(history, shell, carried);
  const std::optional<TouchId> slip = NoticeSlip(analysis->fit);
  if (!slip) return analysis;
  carried.noticed_references.push_back(*slip);
  return std::make_unique<const Analysis>(history, shell, carried);
}

void AddAdvice(const Verdict& verdict, const FocusFit& fit, const Surround& surround,
               Proposal& proposal) {
  const auto choose = [&](auto means) {
    return verdict.check ? Check{*verdict.check, ""} : means(fit, surround);
  };
  const Check next = choose(fit.HasTimes() ? ChooseNextTouch : ChooseNextPace);
  const Point aim = fit.wall.Aim(next.place);
  proposal.next_touch = aim;
  proposal.beyond_anatomy = fit.wall.IsBeyondShell(aim);
  if (fit.paces.list.size() >= kLeastTouches) {
    proposal.next_pace = fit.HasTimes() ? fit.wall.Aim(choose(ChooseNextPace).place) : aim;
  }
  if (verdict.status == SearchStatus::kSearching && !verdict.check)
    proposal.reason += " " + next.question;
  if (proposal.beyond_anatomy)
    proposal.reason += " The next touch lies off the anatomy, which may not be the whole wall.";
}

}  // namespace

PosteriorStrategy::PosteriorStrategy(const Mesh* anatomy) {
  if (anatomy) shell_.emplace(*anatomy);
}

bool PosteriorStrategy::CanAdvise(const History& history) const {
  return std::max(history.observations().size(), history.paces().size()) >= kLeastTouches;
}

Proposal PosteriorStrategy::Propose(const History& history) {
  const CarryOver carried(history.proposal_before_touches());
  const auto analysis = Analyse(history, shell_ ? &*shell_ : nullptr, carried);
  const FocusFit& fit = analysis->fit;
  const CheckRule rule(fit.wall, analysis->attempts);
  const Surround surround(fit, rule);
  const Case facts{fit, analysis->evidence, rule, surround, carried};
  const Verdict verdict = Judge(facts);

  Proposal proposal;
  proposal.status = verdict.status;
  proposal.not_focal_cause = verdict.cause;
  proposal.reason = verdict.reason;
  proposal.finding = verdict.finding;
  // Where a wave only breaks through, burns do not move the place at which it does.
  const bool elsewhere = verdict.cause == NotFocalCause::kSourceElsewhere;
  const Whereabouts& source = elsewhere ? fit.belief : fit.belief.after_burns;
  proposal.source_estimate = source.estimate;
  proposal.radius95_mm = source.radius95_mm;
  if (elsewhere) proposal.breakthrough = {source.estimate, fit.wall.Outwards(source.estimate)};
  AddAdvice(verdict, fit, surround, proposal);
  if (fit.HasTimes()) {
    proposal.model = SummariseModel(fit.belief, fit.readings, fit.sample.catheter);
    proposal.reference_changes = ListReferenceChanges(fit);
  }
  if (fit.pace_fit) proposal.pacing = SummarisePaces(fit);
  proposal.frame_moves = ListFrameMoves(fit.sample, history);
  proposal.moved_zones = analysis->moved_zones;
  if (analysis->shell_fit) proposal.anatomy_fit = analysis->shell_fit->Summary();

  const std::optional<Rival> rival =
      verdict.cause == NotFocalCause::kCircuit
          ? std::nullopt
          : FindOtherFocus(fit, analysis->evidence, carried.other_focus);
  if (rival) proposal.other_focus = rival->focus;
  proposal.doubts = ListDoubts(fit, rival);
  for (const Doubt& doubt : proposal.doubts) proposal.distrusted.push_back(doubt.touch);
  proposal.warnings = ListWarnings(facts, proposal);
  // A client that knows no warnings shows the reason alone.
  for (const Warning& warning : proposal.warnings) proposal.reason += " " + warning.message;
  return proposal;
}

FittedMap PosteriorStrategy::FitMap(const History& history, const Mesh* anatomy) {
  if (anatomy && !shell_) throw InvalidInput("anatomy was never given to this procedure");
  const auto analysis = Analyse(history, anatomy && shell_ ? &*shell_ : nullptr,
                                CarryOver(history.proposal_before_touches()));
  return analysis->shell_fit ? MapAnatomy(analysis->fit, *analysis->shell_fit, *anatomy)
                             : MapPatch(analysis->fit);
}

}  // namespace nexttouch::posterior
