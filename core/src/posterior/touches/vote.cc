#include "core/src/posterior/touches/vote.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

namespace nexttouch::posterior {
namespace {

constexpr double kAgreeMs = 11;        // Touches at one spot agree within this,
constexpr double kAgreeMsPerMm = 1.5;  // and within this much more for each mm between them.
constexpr double kVotingMm = 6;        // The touches this near to one vote on it.
constexpr int kMajority = 3;           // So many more votes against a touch than for it outvote it.

// For each beat, its electrodes that agree with the touch, less those that do not.
std::vector<int> VotesOn(const SampledTouch& touch, const TouchList& touches,
                         std::size_t beat_count) {
  std::vector<int> votes(beat_count);
  for (const SampledTouch* other : touches) {
    const double gap_mm2 = SquaredDistance(touch.position, other->position);
    if (gap_mm2 > kVotingMm * kVotingMm || other == &touch) continue;
    // Times or places from either side of a change cannot be compared this finely.
    if (other->reference != touch.reference || other->frame != touch.frame) continue;
    votes[other->beat] += Agree(touch, *other, std::sqrt(gap_mm2)) ? 1 : -1;
  }
  return votes;
}

// Each beat has one vote, however many electrodes it has.
int Lead(const std::vector<int>& votes) {
  int lead = 0;
  for (const int vote : votes) lead += std::clamp(vote, -1, 1);
  return lead;
}

// Other beats vote on a beat, and its own electrodes on each other.
void VoteOnBeat(const std::vector<std::size_t>& members, const TouchList& touches,
                std::size_t beat_count, std::vector<Outvoted>& result) {
  std::vector<int> on_beat(beat_count);
  int electrodes_lead = 0;
  for (const std::size_t i : members) {
    std::vector<int> votes = VotesOn(*touches[i], touches, beat_count);
    const int own = std::exchange(votes[touches[i]->beat], 0);
    if ((members.size() > 1 ? own : Lead(votes)) <= -kMajority) result[i] = Outvoted::kAlone;
    electrodes_lead += std::clamp(Lead(votes), -1, 1);
    std::ranges::transform(on_beat, votes, on_beat.begin(), std::plus());
  }
  // Two electrodes at least, as one wild one says nothing of its beat.
  if (Lead(on_beat) > -2 || electrodes_lead > -2) return;
  for (const std::size_t i : members) result[i] = Outvoted::kWithItsBeat;
}

}  // namespace

bool Agree(const SampledTouch& a, const SampledTouch& b, double gap_mm) {
  return std::abs(a.lat_ms - b.lat_ms) <= kAgreeMs + kAgreeMsPerMm * gap_mm;
}

std::vector<Outvoted> Vote(const TouchList& touches, std::size_t beat_count) {
  std::vector<std::vector<std::size_t>> beats(beat_count);
  for (std::size_t i = 0; i < touches.size(); ++i) beats[touches[i]->beat].push_back(i);
  std::vector result(touches.size(), Outvoted::kNo);
  for (const std::vector<std::size_t>& members : beats)
    VoteOnBeat(members, touches, beat_count, result);
  // Where most are outvoted, there is no majority to trust.
  if (2 * std::ranges::count(result, Outvoted::kNo) < std::ssize(result)) {
    std::ranges::fill(result, Outvoted::kNo);
  }
  return result;
}

}  // namespace nexttouch::posterior
