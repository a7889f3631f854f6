#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/src/posterior/numerics/sites.h"
#include "core/src/posterior/touches/sample.h"

namespace nexttouch::posterior {

// How far a careful operator lands from the wall's nearest point to the advice, in mm.
inline constexpr double kSteeringMm = 1.5;

// A beat that may have followed its advice. If it did, no wall gives a time within `gap_mm` of
// that.
struct Attempt {
  Point advised;
  bool beyond_anatomy = false;  // As that then was.
  double gap_mm = 0;
  std::uint32_t beat = 0;
};

// What came of the advice so far.
//
// If another touch lies far nearer to the advice than the beat landed, the advice was ignored. The
// more often that is proved, the less the other attempts are believed: in a replay, not at all.
class Attempts {
 public:
  // The sample must outlive them.
  explicit Attempts(const Sample& sample);

  [[nodiscard]] std::span<const Attempt> latest_first() const { return attempts_; }
  // The chance that one of them was not aimed at its advice.
  [[nodiscard]] double ignored_share() const { return ignored_share_; }
  // Whether the operator chose the beat's place.
  [[nodiscard]] bool WasUnasked(std::uint32_t beat) const { return unasked_[beat]; }

  // How much of the chance of wall at a place is left, after the attempts that found none.
  [[nodiscard]] double WallLeft(Point place) const;
  // Multiplies each site's weight by that, in so far as they count: from 0 to 1.
  void Weigh(double counting, Sites& sites) const;

  // How many beats have tried this place. Those that were sent there count in full. Those that the
  // operator laid nearby count in part, so a finished map has tried every place that it surrounds.
  [[nodiscard]] double Tries(Point place) const;

 private:
  const Sample& sample_;
  std::vector<Attempt> attempts_;
  std::vector<bool> unasked_;
  double ignored_share_ = 0;
};

}  // namespace nexttouch::posterior
