#pragma once

#include <optional>
#include <string>

#include "core/src/posterior/belief.h"
#include "core/src/posterior/origin.h"
#include "core/src/posterior/witnesses.h"

namespace nexttouch::posterior {

struct Verdict {
  SearchStatus status = SearchStatus::kSearching;
  NotFocalCause cause = NotFocalCause::kNone;
  std::string reason;
  std::optional<Point> check{};  // A touch that would settle an open question, if there is one.
};

// All that a verdict rests on.
struct Case {
  const Sample& sample;
  const Readings& readings;
  const Wall& wall;
  const Belief& belief;
  const Witnesses& witnesses;
  double radius95_mm;  // As it is reported.
  const Origin& origin;
  const Proposal& before;  // The advice given last.
};

// The belief assumes a focus, so a small radius alone proves nothing. A finding also needs two
// beats at the spot, later times on every side where there is wall, no sign of a circuit beside it,
// and good odds that the source is on this wall.
Verdict Judge(const Case& facts);

}  // namespace nexttouch::posterior
