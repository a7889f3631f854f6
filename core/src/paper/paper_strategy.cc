#include "core/src/paper/paper_strategy.h"

#include <algorithm>

#include "core/src/paper/guard.h"
#include "core/src/zones.h"

namespace nexttouch {

bool PaperStrategy::CanAdvise(const History& history) const {
  return history.observations().size() >= kLeastTouches;
}

Proposal PaperStrategy::Propose(const History& history) {
  const Observation& latest = history.observations().back();
  Proposal proposal;
  proposal.status = SearchStatus::kSearching;
  proposal.moved_zones =
      MoveZones(history, UnmeasuredFrames(history.frame_moves(), latest.position));
  const std::vector<NumberedZone> zones = WidenedZones(history.zones(), proposal.moved_zones);

  const std::span<const Observation> recent = history.SinceLastChange();
  if (recent.empty()) {
    proposal.reason = "The window starts again after the change, where the catheter last was.";
    proposal.next_touch = NearestClear(latest.position, zones);
    proposal.source_estimate = latest.position;
    return proposal;
  }

  const std::vector<NumberedTouch> window = history.Window();
  SolverSummary solver = FindFeasiblePoint(window, options_);
  const std::optional<Point> detour = Guard(solver.feasible_point, window, history, zones);
  solver.guard_used = detour.has_value();

  proposal.reason = "This strategy cannot tell when it has reached the source.";
  proposal.next_touch = detour.value_or(solver.feasible_point);
  proposal.source_estimate = std::ranges::min_element(recent, {}, &Observation::lat_ms)->position;
  proposal.solver = std::move(solver);
  return proposal;
}

}  // namespace nexttouch
