#include "core/src/posterior/jury.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <vector>

namespace nexttouch::posterior {
namespace {

constexpr double kAgreeMs = 11;        // Touches at one spot agree within this,
constexpr double kAgreeMsPerMm = 1.5;  // and within this much more for each mm between them.
constexpr double kJuryMm = 6;          // The touches this near to one vote on it,
constexpr int kOutvoting = 3;          // and outvote it if they are this many to one against.

using Touches = std::span<const SampledTouch* const>;

int Sign(int votes) { return std::clamp(votes, -1, 1); }

// 1 if they agree, -1 if not, and 0 if they lie too far apart to tell.
int Vote(const SampledTouch& a, const SampledTouch& b) {
  const double gap_mm2 = SquaredDistance(a.position, b.position);
  if (gap_mm2 > kJuryMm * kJuryMm) return 0;
  return Agree(a, b, std::sqrt(gap_mm2)) ? 1 : -1;
}

// Whether more beats are against it than for it, its own included. It must be most of its
// electrodes that they contradict, as one wild electrode says nothing of its beat.
bool IsBeatOutvoted(Touches beat, Touches touches, std::size_t beats) {
  std::vector<int> votes(beats);  // Of each beat's electrodes.
  int electrodes_lead = 0;
  for (const SampledTouch* touch : beat) {
    int lead = 0;
    for (const SampledTouch* other : touches) {
      if (other->beat == touch->beat) continue;
      const int vote = Vote(*touch, *other);
      votes[other->beat] += vote;
      lead += vote;
    }
    electrodes_lead += Sign(lead);
  }
  int beats_lead = 1;
  for (const int vote : votes) beats_lead += Sign(vote);
  return beats_lead < 0 && electrodes_lead < -1;
}

}  // namespace

bool Agree(const SampledTouch& a, const SampledTouch& b, double gap_mm) {
  return std::abs(a.lat_ms - b.lat_ms) <= kAgreeMs + kAgreeMsPerMm * gap_mm;
}

std::set<std::uint32_t> OutvotedBeats(Touches touches) {
  std::map<std::uint32_t, std::vector<const SampledTouch*>> beats;
  for (const SampledTouch* touch : touches) beats[touch->beat].push_back(touch);
  std::set<std::uint32_t> outvoted;
  for (const auto& [number, beat] : beats) {
    if (beat.size() > 1 && IsBeatOutvoted(beat, touches, beats.rbegin()->first + 1)) {
      outvoted.insert(number);
    }
  }
  // Where most are outvoted, there is no majority to trust.
  if (2 * outvoted.size() > beats.size()) outvoted.clear();
  return outvoted;
}

bool IsOutvoted(const SampledTouch& touch, Touches touches, Jury jury) {
  int agreeing = 0;
  int dissenting = 0;
  for (const SampledTouch* other : touches) {
    const int vote = Vote(touch, *other);
    if (vote == 0 || other == &touch) continue;
    const Jury member = other->beat == touch.beat ? Jury::kOwnBeat : Jury::kOtherBeats;
    if (member == jury) ++(vote > 0 ? agreeing : dissenting);
  }
  return dissenting >= kOutvoting * std::max(agreeing, 1);
}

}  // namespace nexttouch::posterior
