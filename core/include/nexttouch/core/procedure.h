#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "nexttouch/core/fitted_map.h"
#include "nexttouch/core/mesh.h"
#include "nexttouch/core/options.h"
#include "nexttouch/core/proposal.h"
#include "nexttouch/core/touch.h"

namespace nexttouch {

// One search for one source: its touches, its sliding window and its strategy.
//
// A proposal depends on the options, the anatomy and the updates and proposals before it, and on
// nothing else. Not thread-safe; separate procedures share nothing.
class Procedure {
 public:
  // Both throw InvalidInput. All work on the anatomy is done here, and the mesh is not kept.
  explicit Procedure(const Options& options = {});
  Procedure(const Options& options, const Mesh& anatomy);

  Procedure(Procedure&&) noexcept;
  Procedure& operator=(Procedure&&) noexcept;
  ~Procedure();

  // Applies the update and proposes the next touch. Throws InvalidInput, and then changes nothing.
  Proposal Advise(const Update& update);

  // Applies an update that was answered earlier, without working the answer out again. After its
  // record has been restored, a procedure goes on as if it had never stopped. Only the last
  // anatomy matters then, so earlier ones may be left out, even where that leaves an empty update.
  void Restore(const Update& update, const Proposal& given);

  // The map that the posterior strategy's model fits to the standing touches, whatever the
  // procedure's own strategy. `anatomy` must be the procedure's latest; without it, the map comes
  // with a patch. No later proposal changes. Both throw InvalidInput until three touches or
  // three paces stand.
  [[nodiscard]] FittedMap FitMap(const Mesh& anatomy);
  [[nodiscard]] FittedMap FitMap();

  // Those in force.
  [[nodiscard]] const Options& options() const;

  // The zones that stand, oldest first, and the id that the next new one gets.
  [[nodiscard]] const std::vector<NumberedZone>& zones() const;
  [[nodiscard]] ZoneId next_zone_id() const;

  // Likewise for the paces and the failed lesions.
  [[nodiscard]] std::vector<NumberedPace> Paces() const;
  [[nodiscard]] PaceId next_pace_id() const;
  [[nodiscard]] std::vector<NumberedLesion> FailedLesions() const;
  [[nodiscard]] LesionId next_lesion_id() const;

  // The latest standing touches since the last declared change of reference or frame, oldest first.
  // Of a beat larger than the window, the earliest readings stay.
  [[nodiscard]] std::vector<NumberedTouch> Window() const;

  // Touches that stand: sent and not retracted.
  [[nodiscard]] std::size_t touch_count() const;

  // The id that the next new touch gets.
  [[nodiscard]] TouchId next_touch_id() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace nexttouch
