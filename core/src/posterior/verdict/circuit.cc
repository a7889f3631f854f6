#include "core/src/posterior/verdict/circuit.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <vector>

namespace nexttouch::posterior {
namespace {

using Touches = std::span<const Trust>;

// A jump's excess is the part of it that the slowest tissue between its ends does not explain.
// A longer way has more room for scar and for folds, so that part grows faster than the distance.
constexpr double kSlowestMsPerMm = 2.5;
constexpr double kSlowestDoublingMm = 50;
constexpr double kRoundBlockMs = 65;  // However near they lie, a line of block may add this.
constexpr double kCircuitExcessMs = 45;
constexpr double kSuspectExcessMs = 10;
// A seam joins the last of the wave to the first. Across a line of block, the wave began well
// before the one side, or goes on well after the other. This share of such time comes off the
// excess.
constexpr double kUnclosedShare = 0.5;
constexpr std::size_t kMostJumps = 24;  // That are looked into.

constexpr double kSideMm = 18;  // The touches this near to either end belong to the seam.
// A touch is like another within the first share of the jump, and unlike it beyond the second.
constexpr double kLikeShare = 0.33;
constexpr double kUnlikeShare = 0.45;
// An end is wild if it is this far beyond the median of the like touches this near to it.
constexpr double kWildMs = 14;
constexpr double kEndMm = 5;
constexpr double kBesideMm = 25;  // A jump from this near the estimate holds a finding back.
// A touch speaks for another within the first distance, or the second where touches are sparse.
constexpr double kNeighbourMm = 12;
constexpr double kSparseNeighbourMm = 22;
constexpr double kBehindCosine = 0.1;
constexpr double kOutweighing = 2.5;  // A neighbour this many times nearer outweighs another.

// A proof needs this many beats on each side. Each refuted beat hints at a second rhythm, which
// can feign a seam, and so asks for more.
constexpr double kLeastBeats = 5;
constexpr double kStandingBeats = 2;
constexpr double kBeatsPerRefuted = 1;

struct Jump {
  const Trust* early = nullptr;
  const Trust* late = nullptr;
  double excess_ms = 0;

  [[nodiscard]] double gap_ms() const { return late->lat_ms - early->lat_ms; }
  [[nodiscard]] bool AreAlike(const Trust& a, const Trust& b) const {
    return std::abs(a.lat_ms - b.lat_ms) < kLikeShare * gap_ms();
  }
  // -1 if the touch is like the early end, 1 if like the late one, and 0 if like neither.
  [[nodiscard]] int Side(const Trust& row) const {
    return (AreAlike(row, *late) ? 1 : 0) - (AreAlike(row, *early) ? 1 : 0);
  }
};

Point Place(const Trust& row) { return row.touch->position; }

enum class Standing : std::uint8_t { kUntested, kBorneOut, kRefuted };

// What other beats say of a touch on one side of a jump.
struct Support {
  Standing standing = Standing::kUntested;
  Point away;  // From the seam, if there is one.
};

// A seam has all that is like the other end on one side. So the touch is refuted by such a
// neighbour behind it, and otherwise borne out by one like itself.
Support Test(const Trust& row, const Jump& jump, Touches touches) {
  const int side = jump.Side(row);
  double like_mm = INFINITY;  // To the nearest neighbour that is like the touch.
  std::vector<Point> unlike;  // Offsets of those that are like the other end.
  Point towards = 0.1 * Direction(Place(side > 0 ? *jump.early : *jump.late) - Place(row));
  for (const Trust& neighbour : touches) {
    const Point offset = Place(neighbour) - Place(row);
    const double gap_mm2 = Dot(offset, offset);
    if (neighbour.touch->beat == row.touch->beat ||
        gap_mm2 > kSparseNeighbourMm * kSparseNeighbourMm)
      continue;
    if (jump.AreAlike(neighbour, row)) like_mm = std::min(like_mm, std::sqrt(gap_mm2));
    if (side * (row.lat_ms - neighbour.lat_ms) > kUnlikeShare * jump.gap_ms() &&
        gap_mm2 < kNeighbourMm * kNeighbourMm)
      towards += unlike.emplace_back(offset);
  }
  const Point away = Direction(Point{} - towards);
  const auto refutes = [&](Point offset) {
    const double gap_mm = Norm(offset);
    return Dot(offset, away) > kBehindCosine * gap_mm && gap_mm < kOutweighing * like_mm;
  };
  if (std::ranges::any_of(unlike, refutes)) return {Standing::kRefuted, away};
  return {std::isfinite(like_mm) ? Standing::kBorneOut : Standing::kUntested, away};
}

// Between touches that are not spent, if any is steep enough to ask about.
std::optional<Jump> SteepestJump(Touches touches, const std::set<const Trust*>& spent) {
  std::vector<double> times_ms;
  for (const Trust& row : touches) times_ms.push_back(row.lat_ms);
  std::ranges::sort(times_ms);
  // The very earliest and latest may be false.
  constexpr std::size_t kTouchesPerWild = 40;
  const std::size_t spare = std::min(1 + times_ms.size() / kTouchesPerWild, times_ms.size() / 2);
  const double first_ms = times_ms[spare];
  const double last_ms = times_ms[times_ms.size() - 1 - spare];

  Jump best{.excess_ms = kSuspectExcessMs};
  for (const Trust& late : touches) {
    if (spent.contains(&late)) continue;
    const double end_ms = late.lat_ms - kUnclosedShare * std::max(last_ms - late.lat_ms, 0.0);
    for (const Trust& early : touches) {
      const double start_ms = std::max(early.lat_ms, first_ms);
      const double gap_ms = end_ms - start_ms - kUnclosedShare * (start_ms - first_ms);
      if (gap_ms - kRoundBlockMs <= best.excess_ms) continue;
      const double gap_mm = Distance(Place(early), Place(late)) +
                            std::abs(early.touch->doubt_mm - late.touch->doubt_mm);
      const double excess_ms =
          gap_ms -
          std::max(kRoundBlockMs, kSlowestMsPerMm * gap_mm * (1 + gap_mm / kSlowestDoublingMm));
      if (excess_ms > best.excess_ms && !spent.contains(&early)) best = {&early, &late, excess_ms};
    }
  }
  return best.early ? std::optional(best) : std::nullopt;
}

// The steepest of many jumps is often to a wild reading, which stands out from the like ones round
// it.
bool IsWild(const Trust& end, const Jump& jump, Touches touches) {
  std::vector<double> short_ms;
  for (const Trust& row : touches) {
    if (Distance(Place(row), Place(end)) < kEndMm && jump.AreAlike(row, end)) {
      short_ms.push_back(jump.Side(end) * (end.lat_ms - row.lat_ms));
    }
  }
  return Median(short_ms) > kWildMs;
}

Seam Weigh(const Jump& jump, Touches touches, bool proven_before) {
  // Of many electrodes at a seam, one or two always seem to lie on its wrong side. So a beat falls
  // only once a third of them are refuted.
  constexpr int kVotesAgainst = 2;
  std::map<std::uint32_t, int> votes;
  std::set<std::uint32_t> early_beats;
  std::set<std::uint32_t> late_beats;
  for (const Trust& row : touches) {
    const int side = jump.Side(row);
    const Standing standing = side == 0 ? Standing::kUntested : Test(row, jump, touches).standing;
    if (standing == Standing::kRefuted) votes[row.touch->beat] -= kVotesAgainst;
    if (standing != Standing::kBorneOut) continue;
    ++votes[row.touch->beat];
    if (Distance(Place(row), Place(side > 0 ? *jump.late : *jump.early)) < kSideMm) {
      (side > 0 ? late_beats : early_beats).insert(row.touch->beat);
    }
  }
  double refuted = 0;
  for (const auto& [beat, vote] : votes) {
    if (vote >= 0) continue;
    ++refuted;
    early_beats.erase(beat);
    late_beats.erase(beat);
  }

  const double support = static_cast<double>(std::min(early_beats.size(), late_beats.size())) -
                         kBeatsPerRefuted * refuted;
  const bool steep = jump.excess_ms > kCircuitExcessMs;
  const Trust& weaker = early_beats.size() < late_beats.size() && steep ? *jump.early : *jump.late;
  return {.gap_mm = Distance(Place(*jump.early), Place(*jump.late)),
          .gap_ms = jump.gap_ms(),
          .steep = steep,
          .proven = steep && support >= (proven_before ? kStandingBeats : kLeastBeats),
          .repeated = steep && support > 1,
          .end = Place(weaker),
          .away = Test(weaker, jump, touches).away};
}

}  // namespace

std::optional<Seam> FindSeam(std::span<const Trust> touches, Point estimate, bool proven_before) {
  std::set<const Trust*> spent;  // Ends that are refuted, or whose jump says nothing.
  for (std::size_t round = 0; round < kMostJumps; ++round) {
    const std::optional<Jump> jump = SteepestJump(touches, spent);
    if (!jump) break;
    const std::size_t count = spent.size();
    for (const Trust* end : {jump->late, jump->early}) {
      if (Test(*end, *jump, touches).standing == Standing::kRefuted || IsWild(*end, *jump, touches))
        spent.insert(end);
    }
    if (spent.size() > count) continue;
    const Seam seam = Weigh(*jump, touches, proven_before);
    if (seam.repeated || Distance(Place(*jump->early), estimate) < kBesideMm) return seam;
    for (const Trust& row : touches) {
      if (row.touch->beat == jump->early->touch->beat) spent.insert(&row);
    }
  }
  return std::nullopt;
}

}  // namespace nexttouch::posterior
