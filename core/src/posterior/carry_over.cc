#include "core/src/posterior/carry_over.h"

namespace nexttouch::posterior {

CarryOver::CarryOver(const Proposal& before)
    : estimate(before.source_estimate),
      radius95_mm(before.radius95_mm),
      located(before.status == SearchStatus::kLocated),
      circuit(before.not_focal_cause == NotFocalCause::kCircuit),
      // With an ECG lead, a pace or a burn, the same cause may have been given for that.
      broad(before.not_focal_cause == NotFocalCause::kSourceElsewhere && before.finding &&
            !before.finding->ecg_lead_ms && !before.pacing && before.finding->lesion_count == 0) {
  if (before.other_focus) other_focus = before.other_focus->place;
  for (const FrameMove& move : before.frame_moves) noticed_move = noticed_move || !move.declared;
  for (const ReferenceChange& change : before.reference_changes) {
    if (!change.declared) noticed_references.push_back(change.first_touch);
  }
}

}  // namespace nexttouch::posterior
