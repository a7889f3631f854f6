#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "nexttouch/core/motion.h"
#include "nexttouch/core/point.h"
#include "nexttouch/core/touch.h"

namespace nexttouch {

enum class SearchStatus : std::uint8_t { kNeedMoreTouches, kSearching, kLocated, kNotFocal };

enum class StopReason : std::uint8_t { kFeasible, kSmallStep, kIterationLimit };

// How the paper's Algorithm 1 fared.
struct SolverSummary {
  Point feasible_point;
  std::uint32_t iterations = 0;
  double objective_mm2 = 0;
  StopReason stop_reason = StopReason::kIterationLimit;
  std::vector<TouchId> trimmed;
  bool guard_used = false;
};

// What the posterior strategy has learned.
struct ModelSummary {
  double speed_mm_per_ms = 0;
  double anisotropy_ratio = 1;
  double noise_ms = 0;
  std::uint32_t touches_used = 0;
  double jitter_ms = 0;
  std::uint32_t catheter_electrodes = 0;
  double catheter_radius_mm = 0;
};

// What the posterior strategy has learned about this patient's pace matches.
struct PaceSummary {
  double best_match = 0;
  double fall_mm = 0;  // From the best site to where the match is 0.1 lower.
  std::uint32_t paces_used = 0;
  std::vector<PaceId> distrusted;
};

enum class NotFocalCause : std::uint8_t { kNone, kCircuit, kSourceElsewhere, kSeveralEarlySites };

// Where a wave from elsewhere first reaches this wall.
struct Breakthrough {
  Point place;
  Point look_direction;  // A unit vector out of the chamber.
};

// What speaks for the earliest spot being the source itself.
struct Finding {
  std::optional<double> ecg_lead_ms;  // Unset if no ECG onset was given.
  double on_wall_probability = 0;
  // What it rests on.
  std::uint32_t touch_count = 0;
  std::uint32_t pace_count = 0;
  std::uint32_t lesion_count = 0;
};

// A second focus, which fires less often.
struct OtherFocus {
  Point place;
  double radius95_mm = 0;
  double beat_share = 0;
};

enum class DoubtCause : std::uint8_t {
  kFalseReading,
  kFalseBeat,
  kOtherFocus,
  kPoorContact,
  kPoorMatch
};

struct Doubt {
  TouchId touch = 0;
  DoubtCause cause = DoubtCause::kFalseReading;
};

enum class WarningCode : std::uint8_t {
  kPositionsLookLikeMetres,
  kTimesLookLikeSeconds,
  kEcgOnsetContradicted,
  kCycleLengthContradicted,
  kAnatomySetAside,
  kSourceInZone,
  kReferenceChanged,
  kFrameMoved,
  kZonesMoved,
  kPacesDisagree
};

struct Warning {
  WarningCode code = WarningCode::kAnatomySetAside;
  std::string message;
};

// A change of the timing reference, declared or noticed.
struct ReferenceChange {
  TouchId first_touch = 0;  // That came after it.
  bool declared = false;
  double shift_ms = 0;  // Brings the LATs from just before it to the latest reference.
  double sd_ms = 0;
};

// A move of the patient or the map, declared or noticed.
struct FrameMove {
  TouchId first_touch = 0;  // That came after it.
  bool declared = false;
  Motion motion;  // Brings the places from just before it to the latest frame.
  double doubt_mm = 0;
  PaceId first_pace = 0;  // That came after it.
  LesionId first_lesion = 0;
};

// Where a zone that was given before a move now lies.
struct MovedZone {
  ZoneId id = 0;
  Point centre;
  double doubt_mm = 0;
};

// A ball in which the touches contradict the anatomy.
struct AnatomyDoubt {
  Point centre;
  double radius_mm = 0;
};

// How the anatomy squares with the touches.
struct AnatomyFit {
  double trust = 1;  // The chance that it is the whole wall.
  Motion motion;     // Brings it to the latest frame.
  std::vector<AnatomyDoubt> doubts;
};

// The advice after one update. guidance.proto describes each field. Every number is finite.
struct Proposal {
  SearchStatus status = SearchStatus::kNeedMoreTouches;
  std::string reason;
  std::optional<Point> next_touch;
  std::optional<Point> source_estimate;
  double radius95_mm = 0;
  std::vector<TouchId> distrusted;
  std::optional<SolverSummary> solver;
  std::optional<ModelSummary> model;
  bool beyond_anatomy = false;
  NotFocalCause not_focal_cause = NotFocalCause::kNone;
  std::optional<Breakthrough> breakthrough{};
  std::optional<Finding> finding{};
  std::optional<OtherFocus> other_focus{};
  std::vector<Doubt> doubts{};
  std::vector<Warning> warnings{};
  std::vector<ZoneId> source_zones{};
  std::vector<ReferenceChange> reference_changes{};
  std::vector<FrameMove> frame_moves{};
  std::vector<MovedZone> moved_zones{};
  std::optional<AnatomyFit> anatomy_fit{};
  std::optional<Point> next_pace{};
  std::optional<PaceSummary> pacing{};
};

}  // namespace nexttouch
