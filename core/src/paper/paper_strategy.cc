#include "core/src/paper/paper_strategy.h"

#include <algorithm>

#include "core/src/paper/guard.h"

namespace nexttouch {

Proposal PaperStrategy::Propose(const History& history) {
  const std::vector<NumberedTouch> window = history.Window();
  SolverSummary solver = FindFeasiblePoint(window, options_);
  const std::optional<Point> detour = Guard(solver.feasible_point, window, history);
  solver.guard_used = detour.has_value();

  Proposal proposal;
  proposal.status = SearchStatus::kSearching;
  proposal.reason = "This strategy cannot tell when it has reached the source.";
  proposal.next_touch = detour.value_or(solver.feasible_point);
  proposal.source_estimate =
      std::ranges::min_element(history.observations(), {}, &Observation::lat_ms)->position;
  proposal.solver = std::move(solver);
  return proposal;
}

}  // namespace nexttouch
