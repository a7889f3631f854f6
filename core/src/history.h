#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "nexttouch/core/options.h"
#include "nexttouch/core/proposal.h"
#include "nexttouch/core/touch.h"

namespace nexttouch {

// Counts a procedure's updates from 1, and so puts all that they bring in one order.
using Step = std::uint64_t;

// A change of the timing reference, or a move of the frame. It comes before the rest of its step.
struct Change {
  Step step = 0;
  TouchId first_touch = 0;
  bool declared = true;
};

// A standing touch, and how it came about.
struct Observation : Touch {
  TouchId id = 0;
  Step step = 0;  // That brought it.
  // The advice that stood when the touch was made, on the touch of its step nearest to that
  // advice. The operator may have ignored it.
  std::optional<Point> advised;
  bool advised_beyond_anatomy = false;
};

// A standing pace, and how it came about.
struct PacedSite : Pace {
  PaceId id = 0;
  Step step = 0;
  std::optional<Point> advised;  // As for an Observation.
  bool advised_beyond_anatomy = false;
};

struct FailedLesion : Lesion {
  LesionId id = 0;
  Step step = 0;
};

// By LAT, and equal times by age, so that any sort gives one order.
inline bool FiresBefore(const Observation& a, const Observation& b) {
  return std::pair{a.lat_ms, a.id} < std::pair{b.lat_ms, b.id};
}

// All that a strategy may look at, but for the anatomy.
class History {
 public:
  explicit History(const Options& options) : options_(options) {}

  // Throws InvalidInput. Leaves the anatomy to the strategy.
  void Check(const Update& update) const;
  // The update must have passed Check.
  void Apply(const Update& update);
  void Record(const Proposal& given);

  [[nodiscard]] const Options& options() const { return options_; }
  // Oldest first.
  [[nodiscard]] std::span<const Observation> observations() const { return observations_; }
  [[nodiscard]] std::span<const PacedSite> paces() const { return paces_; }
  [[nodiscard]] std::span<const FailedLesion> lesions() const { return lesions_; }
  [[nodiscard]] const std::vector<NumberedZone>& zones() const { return zones_; }
  [[nodiscard]] std::span<const Point> advice() const { return advice_; }
  // The proposal that stood when the latest touches or paces were made. An update that brings none
  // leaves it as it is, so a strategy that builds on it does not drift while nothing happens.
  [[nodiscard]] const Proposal& proposal_before_touches() const { return before_touches_; }
  // Those that were declared, oldest first.
  [[nodiscard]] std::span<const Change> reference_changes() const { return reference_changes_; }
  [[nodiscard]] std::span<const Change> frame_moves() const { return frame_moves_; }
  // The observations since the last of either.
  [[nodiscard]] std::span<const Observation> SinceLastChange() const;
  [[nodiscard]] Step ecg_onset_step() const { return ecg_onset_step_; }
  [[nodiscard]] Step ZoneStep(ZoneId id) const { return zone_steps_.at(id); }
  [[nodiscard]] std::vector<NumberedTouch> Window() const;
  [[nodiscard]] TouchId next_id() const { return next_id_; }
  [[nodiscard]] ZoneId next_zone_id() const { return next_zone_id_; }
  [[nodiscard]] PaceId next_pace_id() const { return next_pace_id_; }
  [[nodiscard]] LesionId next_lesion_id() const { return next_lesion_id_; }

 private:
  void AddTouches(std::span<const Touch> touches);
  void AddPaces(std::span<const Pace> paces);
  void KeepNearerAdvice(const Update& update);

  Options options_;
  std::vector<Observation> observations_;
  std::vector<PacedSite> paces_;
  std::vector<FailedLesion> lesions_;
  std::vector<NumberedZone> zones_;
  std::vector<Point> advice_;
  std::map<ZoneId, Step> zone_steps_;
  std::vector<Change> reference_changes_;
  std::vector<Change> frame_moves_;
  Proposal last_proposal_;
  Proposal before_touches_;
  TouchId next_id_ = 1;
  ZoneId next_zone_id_ = 1;
  PaceId next_pace_id_ = 1;
  LesionId next_lesion_id_ = 1;
  Step step_ = 0;
  Step ecg_onset_step_ = 0;
};

}  // namespace nexttouch
