#include <array>
#include <utility>

#include "nexttouch/wire/convert.h"
#include "proto/enum_table.h"

namespace nexttouch::wire {
namespace {

constexpr std::array kStatuses{
    std::pair{SearchStatus::kNeedMoreTouches, v1::SEARCH_STATUS_NEED_MORE_TOUCHES},
    std::pair{SearchStatus::kSearching, v1::SEARCH_STATUS_SEARCHING},
    std::pair{SearchStatus::kLocated, v1::SEARCH_STATUS_LOCATED},
    std::pair{SearchStatus::kNotFocal, v1::SEARCH_STATUS_NOT_FOCAL}};

constexpr std::array kStopReasons{
    std::pair{StopReason::kFeasible, v1::STOP_REASON_FEASIBLE},
    std::pair{StopReason::kSmallStep, v1::STOP_REASON_SMALL_STEP},
    std::pair{StopReason::kIterationLimit, v1::STOP_REASON_ITERATION_LIMIT}};

constexpr std::array kNotFocalCauses{
    std::pair{NotFocalCause::kNone, v1::NOT_FOCAL_CAUSE_UNSPECIFIED},
    std::pair{NotFocalCause::kCircuit, v1::NOT_FOCAL_CAUSE_CIRCUIT},
    std::pair{NotFocalCause::kSourceElsewhere, v1::NOT_FOCAL_CAUSE_SOURCE_ELSEWHERE},
    std::pair{NotFocalCause::kSeveralEarlySites, v1::NOT_FOCAL_CAUSE_SEVERAL_EARLY_SITES}};

constexpr std::array kDoubtCauses{
    std::pair{DoubtCause::kFalseReading, v1::DOUBT_CAUSE_FALSE_READING},
    std::pair{DoubtCause::kFalseBeat, v1::DOUBT_CAUSE_FALSE_BEAT},
    std::pair{DoubtCause::kOtherFocus, v1::DOUBT_CAUSE_OTHER_FOCUS},
    std::pair{DoubtCause::kPoorContact, v1::DOUBT_CAUSE_POOR_CONTACT},
    std::pair{DoubtCause::kPoorMatch, v1::DOUBT_CAUSE_POOR_MATCH}};

constexpr std::array kWarningCodes{
    std::pair{WarningCode::kPositionsLookLikeMetres, v1::WARNING_CODE_POSITIONS_LOOK_LIKE_METRES},
    std::pair{WarningCode::kTimesLookLikeSeconds, v1::WARNING_CODE_TIMES_LOOK_LIKE_SECONDS},
    std::pair{WarningCode::kEcgOnsetContradicted, v1::WARNING_CODE_ECG_ONSET_CONTRADICTED},
    std::pair{WarningCode::kCycleLengthContradicted, v1::WARNING_CODE_CYCLE_LENGTH_CONTRADICTED},
    std::pair{WarningCode::kAnatomySetAside, v1::WARNING_CODE_ANATOMY_SET_ASIDE},
    std::pair{WarningCode::kSourceInZone, v1::WARNING_CODE_SOURCE_IN_ZONE},
    // On the wire these go by the code that comes nearest, and by kWarningDetails.
    std::pair{WarningCode::kReferenceChanged, v1::WARNING_CODE_ECG_ONSET_CONTRADICTED},
    std::pair{WarningCode::kFrameMoved, v1::WARNING_CODE_ANATOMY_SET_ASIDE},
    std::pair{WarningCode::kZonesMoved, v1::WARNING_CODE_SOURCE_IN_ZONE},
    std::pair{WarningCode::kPacesDisagree, v1::WARNING_CODE_ECG_ONSET_CONTRADICTED}};

constexpr std::array kWarningDetails{
    std::pair{WarningCode::kReferenceChanged, v1::WARNING_DETAIL_REFERENCE_CHANGED},
    std::pair{WarningCode::kFrameMoved, v1::WARNING_DETAIL_FRAME_MOVED},
    std::pair{WarningCode::kZonesMoved, v1::WARNING_DETAIL_ZONES_MOVED},
    std::pair{WarningCode::kPacesDisagree, v1::WARNING_DETAIL_PACES_DISAGREE}};

// A detail that a later release adds is read by its code.
WarningCode CodeOf(const v1::Warning& warning) {
  for (const auto& [code, detail] : kWarningDetails) {
    if (detail == warning.detail()) return code;
  }
  return EnumFromWire(kWarningCodes, warning.code(), "warnings.code");
}

void AddVerdict(const Proposal& proposal, v1::Proposal& out) {
  out.set_not_focal_cause(EnumToWire(kNotFocalCauses, proposal.not_focal_cause));
  if (const auto& breakthrough = proposal.breakthrough) {
    *out.mutable_breakthrough()->mutable_place() = ToWire(breakthrough->place);
    *out.mutable_breakthrough()->mutable_look_direction() = ToWire(breakthrough->look_direction);
  }
  if (const auto& finding = proposal.finding) {
    out.mutable_finding()->set_on_wall_probability(finding->on_wall_probability);
    if (finding->ecg_lead_ms) out.mutable_finding()->set_ecg_lead_ms(*finding->ecg_lead_ms);
    out.mutable_finding()->set_touch_count(finding->touch_count);
    out.mutable_finding()->set_pace_count(finding->pace_count);
    out.mutable_finding()->set_lesion_count(finding->lesion_count);
  }
  if (const auto& other = proposal.other_focus) {
    *out.mutable_other_focus()->mutable_place() = ToWire(other->place);
    out.mutable_other_focus()->set_radius95_mm(other->radius95_mm);
    out.mutable_other_focus()->set_beat_share(other->beat_share);
  }
  for (const auto& [touch, cause] : proposal.doubts) {
    v1::Doubt& doubt = *out.add_doubts();
    doubt.set_touch_id(touch);
    doubt.set_cause(EnumToWire(kDoubtCauses, cause));
  }
  for (const auto& [code, message] : proposal.warnings) {
    v1::Warning& warning = *out.add_warnings();
    warning.set_code(EnumToWire(kWarningCodes, code));
    warning.set_message(message);
    for (const auto& [about, detail] : kWarningDetails) {
      if (about == code) warning.set_detail(detail);
    }
  }
  for (const ZoneId id : proposal.source_zones) out.add_source_zone_ids(id);
}

void AddVerdict(const v1::Proposal& proposal, Proposal& out) {
  out.not_focal_cause =
      EnumFromWire(kNotFocalCauses, proposal.not_focal_cause(), "not_focal_cause");
  if (proposal.has_breakthrough()) {
    out.breakthrough = {FromWire(proposal.breakthrough().place()),
                        FromWire(proposal.breakthrough().look_direction())};
  }
  if (proposal.has_finding()) {
    const v1::Finding& finding = proposal.finding();
    out.finding = {finding.has_ecg_lead_ms() ? std::optional(finding.ecg_lead_ms()) : std::nullopt,
                   finding.on_wall_probability(), finding.touch_count(), finding.pace_count(),
                   finding.lesion_count()};
  }
  if (proposal.has_other_focus()) {
    const v1::OtherFocus& other = proposal.other_focus();
    out.other_focus = {FromWire(other.place()), other.radius95_mm(), other.beat_share()};
  }
  for (const v1::Doubt& doubt : proposal.doubts()) {
    out.doubts.push_back(
        {doubt.touch_id(), EnumFromWire(kDoubtCauses, doubt.cause(), "doubts.cause")});
  }
  for (const v1::Warning& warning : proposal.warnings()) {
    out.warnings.push_back({CodeOf(warning), warning.message()});
  }
  out.source_zones = {proposal.source_zone_ids().begin(), proposal.source_zone_ids().end()};
}

v1::Motion MotionToWire(const Motion& motion) {
  v1::Motion out;
  *out.mutable_pivot() = ToWire(motion.pivot);
  *out.mutable_turn_rad() = ToWire(motion.turn_rad);
  *out.mutable_shift_mm() = ToWire(motion.shift_mm);
  return out;
}

void AddChanges(const Proposal& proposal, v1::Proposal& out) {
  for (const ReferenceChange& change : proposal.reference_changes) {
    v1::ReferenceChange& added = *out.add_reference_changes();
    added.set_first_touch_id(change.first_touch);
    added.set_declared(change.declared);
    added.set_shift_ms(change.shift_ms);
    added.set_sd_ms(change.sd_ms);
  }
  for (const FrameMove& move : proposal.frame_moves) {
    v1::FrameMove& added = *out.add_frame_moves();
    added.set_first_touch_id(move.first_touch);
    added.set_declared(move.declared);
    *added.mutable_motion() = MotionToWire(move.motion);
    added.set_doubt_mm(move.doubt_mm);
    added.set_first_pace_id(move.first_pace);
    added.set_first_lesion_id(move.first_lesion);
  }
  for (const MovedZone& zone : proposal.moved_zones) {
    v1::MovedZone& added = *out.add_moved_zones();
    added.set_zone_id(zone.id);
    *added.mutable_centre() = ToWire(zone.centre);
    added.set_doubt_mm(zone.doubt_mm);
  }
  if (const auto& fit = proposal.anatomy_fit) {
    v1::AnatomyFit& added = *out.mutable_anatomy_fit();
    added.set_trust(fit->trust);
    *added.mutable_motion() = MotionToWire(fit->motion);
    for (const AnatomyDoubt& doubt : fit->doubts) {
      v1::AnatomyDoubt& ball = *added.add_doubts();
      *ball.mutable_centre() = ToWire(doubt.centre);
      ball.set_radius_mm(doubt.radius_mm);
    }
  }
}

void AddChanges(const v1::Proposal& proposal, Proposal& out) {
  for (const v1::ReferenceChange& change : proposal.reference_changes()) {
    out.reference_changes.push_back(
        {change.first_touch_id(), change.declared(), change.shift_ms(), change.sd_ms()});
  }
  for (const v1::FrameMove& move : proposal.frame_moves()) {
    out.frame_moves.push_back({move.first_touch_id(), move.declared(), FromWire(move.motion()),
                               move.doubt_mm(), move.first_pace_id(), move.first_lesion_id()});
  }
  for (const v1::MovedZone& zone : proposal.moved_zones()) {
    out.moved_zones.push_back({zone.zone_id(), FromWire(zone.centre()), zone.doubt_mm()});
  }
  if (proposal.has_anatomy_fit()) {
    AnatomyFit& fit = out.anatomy_fit.emplace();
    fit.trust = proposal.anatomy_fit().trust();
    fit.motion = FromWire(proposal.anatomy_fit().motion());
    for (const v1::AnatomyDoubt& doubt : proposal.anatomy_fit().doubts()) {
      fit.doubts.push_back({FromWire(doubt.centre()), doubt.radius_mm()});
    }
  }
}

void AddPacing(const Proposal& proposal, v1::Proposal& out) {
  if (proposal.next_pace) *out.mutable_next_pace() = ToWire(*proposal.next_pace);
  if (const auto& summary = proposal.pacing) {
    v1::PaceSummary& pacing = *out.mutable_pacing();
    pacing.set_best_match(summary->best_match);
    pacing.set_fall_mm(summary->fall_mm);
    pacing.set_paces_used(summary->paces_used);
    for (const PaceId id : summary->distrusted) pacing.add_distrusted_pace_ids(id);
  }
}

void AddPacing(const v1::Proposal& proposal, Proposal& out) {
  if (proposal.has_next_pace()) out.next_pace = FromWire(proposal.next_pace());
  if (proposal.has_pacing()) {
    const v1::PaceSummary& pacing = proposal.pacing();
    out.pacing = PaceSummary{
        .best_match = pacing.best_match(),
        .fall_mm = pacing.fall_mm(),
        .paces_used = pacing.paces_used(),
        .distrusted = {pacing.distrusted_pace_ids().begin(), pacing.distrusted_pace_ids().end()}};
  }
}

}  // namespace

Motion FromWire(const v1::Motion& motion) {
  return {FromWire(motion.pivot()), FromWire(motion.turn_rad()), FromWire(motion.shift_mm())};
}

v1::Proposal ToWire(const Proposal& proposal) {
  v1::Proposal out;
  out.set_status(EnumToWire(kStatuses, proposal.status));
  out.set_reason(proposal.reason);
  if (proposal.next_touch) *out.mutable_next_touch() = ToWire(*proposal.next_touch);
  if (proposal.source_estimate) *out.mutable_source_estimate() = ToWire(*proposal.source_estimate);
  out.set_radius95_mm(proposal.radius95_mm);
  out.mutable_distrusted_touch_ids()->Add(proposal.distrusted.begin(), proposal.distrusted.end());
  if (const auto& summary = proposal.solver) {
    v1::SolverSummary& solver = *out.mutable_solver();
    *solver.mutable_feasible_point() = ToWire(summary->feasible_point);
    solver.set_iterations(summary->iterations);
    solver.set_objective(summary->objective_mm2);
    solver.set_guard_used(summary->guard_used);
    solver.set_stop_reason(EnumToWire(kStopReasons, summary->stop_reason));
    solver.mutable_trimmed_touch_ids()->Add(summary->trimmed.begin(), summary->trimmed.end());
  }
  if (const auto& summary = proposal.model) {
    v1::ModelSummary& model = *out.mutable_model();
    model.set_speed_mm_per_ms(summary->speed_mm_per_ms);
    model.set_anisotropy_ratio(summary->anisotropy_ratio);
    model.set_noise_ms(summary->noise_ms);
    model.set_touches_used(summary->touches_used);
    model.set_jitter_ms(summary->jitter_ms);
    model.set_catheter_electrodes(summary->catheter_electrodes);
    model.set_catheter_radius_mm(summary->catheter_radius_mm);
  }
  out.set_beyond_anatomy(proposal.beyond_anatomy);
  AddVerdict(proposal, out);
  AddChanges(proposal, out);
  AddPacing(proposal, out);
  return out;
}

Proposal FromWire(const v1::Proposal& proposal) {
  Proposal out;
  out.status = EnumFromWire(kStatuses, proposal.status(), "status");
  out.reason = proposal.reason();
  if (proposal.has_next_touch()) out.next_touch = FromWire(proposal.next_touch());
  if (proposal.has_source_estimate()) out.source_estimate = FromWire(proposal.source_estimate());
  out.radius95_mm = proposal.radius95_mm();
  out.distrusted = {proposal.distrusted_touch_ids().begin(), proposal.distrusted_touch_ids().end()};
  if (proposal.has_solver()) {
    const v1::SolverSummary& solver = proposal.solver();
    out.solver = SolverSummary{
        .feasible_point = FromWire(solver.feasible_point()),
        .iterations = solver.iterations(),
        .objective_mm2 = solver.objective(),
        .stop_reason = EnumFromWire(kStopReasons, solver.stop_reason(), "solver.stop_reason"),
        .trimmed = {solver.trimmed_touch_ids().begin(), solver.trimmed_touch_ids().end()},
        .guard_used = solver.guard_used()};
  }
  if (proposal.has_model()) {
    const v1::ModelSummary& model = proposal.model();
    out.model = ModelSummary{.speed_mm_per_ms = model.speed_mm_per_ms(),
                             .anisotropy_ratio = model.anisotropy_ratio(),
                             .noise_ms = model.noise_ms(),
                             .touches_used = model.touches_used(),
                             .jitter_ms = model.jitter_ms(),
                             .catheter_electrodes = model.catheter_electrodes(),
                             .catheter_radius_mm = model.catheter_radius_mm()};
  }
  out.beyond_anatomy = proposal.beyond_anatomy();
  AddVerdict(proposal, out);
  AddChanges(proposal, out);
  AddPacing(proposal, out);
  return out;
}

}  // namespace nexttouch::wire
