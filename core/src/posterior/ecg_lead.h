#pragma once

// How far a spot fires before the ECG onset tells whether it can be the source.

#include <optional>

#include "core/src/posterior/sample.h"
#include "core/src/posterior/wave_model.h"

namespace nexttouch::posterior {

struct EcgLead {
  double ms = 0;
  double variance_ms2 = 0;

  // No wave has such a lead: the onset was marked against another reference, or another beat.
  [[nodiscard]] bool IsImpossible() const;

  // The factor by which it raises the odds that the source is on this wall.
  [[nodiscard]] double OnWallOdds() const;

  // How far the search should favour a source that fires with this lead, from about 0.1 to 1.
  [[nodiscard]] double Favour() const;
};

// Of a spot that fires at this time. None if no onset was given.
std::optional<EcgLead> LeadOnEcg(Forecast fires, const Sample& sample);

}  // namespace nexttouch::posterior
