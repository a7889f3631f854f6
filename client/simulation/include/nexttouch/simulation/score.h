#pragma once

#include <cstddef>
#include <optional>

#include "nexttouch/simulation/search.h"

namespace nexttouch::simulation {

// A finding further than this from the source is false: a lesion there would miss.
inline constexpr double kFalseFindingMm = 10;

// How right and how honest one search was. It is judged up to its first finding, where an operator
// would stop. Beats are counted as in Search.
struct Score {
  std::optional<std::size_t> reached_at;
  std::optional<std::size_t> located_at;
  std::optional<std::size_t> not_focal_at;  // The first "not focal" before any finding.
  NotFocalCause not_focal_cause = NotFocalCause::kNone;  // The last that was given.

  // Of the first finding, or else of the last proposal. With no source the error is infinite.
  double error_mm = 0;
  double radius95_mm = 0;
  bool false_finding = false;
  bool held = false;  // There was a finding, and its radius held the source.

  std::size_t proposals = 0;
  std::size_t covered = 0;  // The proposals whose radius held the source.
  std::size_t touches = 0;  // Readings, not beats. The first ten too.
  std::size_t paces = 0;    // The first three too.
  double travel_mm = 0;     // Of the middle of the electrodes, in straight lines.

  // These three are of what came after the first finding.
  std::size_t burns = 0;
  bool cured = false;        // By the last of them.
  bool turned_away = false;  // They failed, and the guide then said "not focal".
};

Score Judge(const Search& search);

}  // namespace nexttouch::simulation
