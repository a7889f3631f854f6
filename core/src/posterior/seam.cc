#include "core/src/posterior/seam.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>
#include <vector>

namespace nexttouch::posterior {
namespace {

using Touches = std::span<const SampledTouch>;

constexpr double kJumpMs = 90;        // The two differ by more than two false readings would,
constexpr double kJumpMsPerMm = 2.2;  // plus what slow tissue between them would add.
// Two walls can lie close and be far apart by any path. So a proof needs one jump as sheer as this.
constexpr double kSheerMsPerMm = 3.6;
// Unless it is as sheer as this, a touch between its ends may yet show a line of block.
constexpr double kNarrowMsPerMm = 9;
constexpr std::size_t kMostEarlyEnds = 3;  // That are tried for one late touch.

// A seam's ends are the first and the last of the wave within these,
constexpr double kFirstWithinMs = 15;
constexpr double kLastWithinMs = 30;
constexpr double kEndMsPerMm = 1.8;  // and this much more for each mm between them.

// A touch speaks for another within the first distance, or the second where touches are sparse.
constexpr double kNeighbourMm = 12;
constexpr double kSparseNeighbourMm = 22;
constexpr double kBehindCosine = 0.1;
constexpr double kOutweighing = 2.5;  // A neighbour this many times nearer outweighs another.
constexpr double kTestStepMm = 4;     // A test lies this far from a touch, away from the seam.
constexpr double kBesideMm = 40;      // One jump this near the estimate holds a finding back.

// A proof needs this many beats on each side. Where a second rhythm feigns a seam, its beats are
// the rarer, and nothing tells which side they are.
constexpr std::size_t kLeastBeats = 5;
// Each refuted beat hints at such a rhythm, and so asks for one more, up to this many. A cycle
// length says that there is one rhythm.
constexpr std::size_t kMostExtraBeats = 3;
// With a cycle length the seam moves to where touches are few, so a proof stands on fewer.
constexpr std::size_t kStandingBeats = 2;
constexpr double kLeastPurity = 0.8;      // The share of the tested beats that are borne out,
constexpr double kStandingPurity = 0.65;  // and what it may sink to before the proof is withdrawn.
constexpr std::size_t kLeastRefuted = 4;  // Fewer than this are no second rhythm.

enum class Standing : std::uint8_t { kUntested, kBorneOut, kRefuted };

// What other beats say of one end of a jump.
struct End {
  Standing standing = Standing::kUntested;
  Point away;  // From the seam, if there is one.
};

bool IsLike(const SampledTouch& neighbour, const SampledTouch& end, const SampledTouch& other_end) {
  return std::abs(neighbour.lat_ms - end.lat_ms) < std::abs(neighbour.lat_ms - other_end.lat_ms);
}

// A seam has all that is like the other end on one side. So the touch is refuted by such a
// neighbour behind it, and otherwise borne out by one like itself.
End Test(const SampledTouch& touch, const SampledTouch& other_end, Touches touches,
         double reach_mm) {
  double like_mm = INFINITY;  // To the nearest neighbour that is like the touch.
  std::vector<Point> unlike;  // Offsets of those that are like the other end.
  Point towards = 0.1 * Direction(other_end.position - touch.position);
  for (const SampledTouch& neighbour : touches) {
    const Point offset = neighbour.position - touch.position;
    if (neighbour.beat == touch.beat || Dot(offset, offset) >= reach_mm * reach_mm) continue;
    if (IsLike(neighbour, touch, other_end)) {
      like_mm = std::min(like_mm, Norm(offset));
    } else {
      towards += unlike.emplace_back(offset);
    }
  }
  const Point away = Direction(Point{} - towards);
  const auto refutes = [&](Point offset) {
    const double gap_mm = Norm(offset);
    return Dot(offset, away) > kBehindCosine * gap_mm && gap_mm < kOutweighing * like_mm;
  };
  if (std::ranges::any_of(unlike, refutes)) return {Standing::kRefuted, away};
  return {like_mm < reach_mm ? Standing::kBorneOut : Standing::kUntested, away};
}

End Test(const SampledTouch& touch, const SampledTouch& other_end, Touches touches) {
  const End close = Test(touch, other_end, touches, kNeighbourMm);
  if (close.standing != Standing::kUntested) return close;
  // From that far, a neighbour may lie across the seam's bend, so it can only bear the touch out.
  const End sparse = Test(touch, other_end, touches, kSparseNeighbourMm);
  return sparse.standing == Standing::kBorneOut ? sparse : close;
}

// A touch that floated, or lies at an edge, has no wall behind it to be refuted from. So it falls
// once the beats that were sent to `place`, which is its place on the wall, fail to repeat it.
bool FailedItsTests(const Jump& jump, Point place, Touches touches) {
  constexpr std::size_t kMostTests = 2;
  constexpr double kSentThereMm = kTestStepMm + 1;
  std::set<std::uint32_t> failed;
  for (const SampledTouch& test : touches) {
    if (test.beat <= jump.late->beat || test.AdviceGapMm(place) > kSentThereMm) continue;
    if (IsLike(test, *jump.late, *jump.early)) return false;
    failed.insert(test.beat);
    if (failed.size() == kMostTests) return true;
  }
  return false;
}

bool IsJump(const Jump& jump) {
  // The first test spares most pairs a square root.
  return jump.gap_ms() > kJumpMs && jump.IsSteeperThan(kJumpMs, kJumpMsPerMm);
}

// From each touch that is far earlier, the nearest first.
std::vector<Jump> JumpsTo(const SampledTouch& late, Touches touches) {
  std::vector<Jump> jumps;
  for (const SampledTouch& early : touches) {
    if (const Jump jump{&early, &late}; IsJump(jump)) jumps.push_back(jump);
  }
  std::ranges::sort(jumps, {},
                    [](const Jump& jump) { return std::pair{jump.gap_mm(), jump.early->id}; });
  return jumps;
}

// When the wave starts and ends, as far as the touches show.
class Span {
 public:
  explicit Span(Touches touches) {
    constexpr std::size_t kTouchesPerWild = 40;
    std::vector<double> lats_ms;
    for (const SampledTouch& touch : touches) lats_ms.push_back(touch.lat_ms);
    std::ranges::sort(lats_ms);
    // The very earliest and latest may be false.
    const std::size_t spare = std::min(1 + lats_ms.size() / kTouchesPerWild, lats_ms.size() / 2);
    first_ms_ = lats_ms[spare];
    last_ms_ = lats_ms[lats_ms.size() - 1 - spare];
  }

  // A circuit's seam joins the last of the wave to the first. Across a line of block, the wave
  // began well before the one side, or goes on well after the other.
  [[nodiscard]] bool IsClosedBy(const Jump& jump) const {
    const double between_ms = kEndMsPerMm * jump.gap_mm();
    return jump.early->lat_ms - between_ms < first_ms_ + kFirstWithinMs &&
           jump.late->lat_ms + between_ms > last_ms_ - kLastWithinMs;
  }

 private:
  double first_ms_;
  double last_ms_;
};

// Whether a touch about halfway shows that the time rises by steps.
bool IsBridged(const Jump& jump, const Span& span, Touches touches) {
  constexpr double kHalfwayShare = 0.35;  // Of the gap in mm.
  constexpr double kEarlierShare = 0.2;   // Of the gap in ms.
  const double within_mm = kHalfwayShare * jump.gap_mm();
  return std::ranges::any_of(touches, [&](const SampledTouch& touch) {
    const Jump step{&touch, jump.late};
    return SquaredDistance(touch.position, jump.middle()) < within_mm * within_mm &&
           step.gap_ms() > kEarlierShare * jump.gap_ms() &&
           !(IsJump(step) && span.IsClosedBy(step));
  });
}

// Whether no touch between its ends would tell more. One may have been sent there in vain, as into
// a scar, and a whole map has all that it will get.
bool IsNarrowed(const Jump& jump, const Wall& wall, const Sample& sample) {
  constexpr double kSentThereMm = 2;
  if (jump.IsSteeperThan(kJumpMs, kNarrowMsPerMm) || sample.whole_map) return true;
  const Point middle = wall.Aim(jump.middle());
  return std::ranges::any_of(sample.touches, [&](const SampledTouch& touch) {
    return touch.AdviceGapMm(middle) < kSentThereMm;
  });
}

struct Crossing {
  Jump jump;
  End early;
};

// The shortest of the jumps to one late touch that may cross a seam.
std::optional<Crossing> FindCrossing(std::vector<Jump> jumps, const Span& span, Touches touches) {
  std::erase_if(jumps, [&](const Jump& jump) { return !span.IsClosedBy(jump); });
  jumps.resize(std::min(jumps.size(), kMostEarlyEnds));
  for (const Jump& jump : jumps) {
    const End early = Test(*jump.early, *jump.late, touches);
    if (early.standing == Standing::kRefuted) continue;
    if (IsBridged(jump, span, touches)) break;
    return Crossing{jump, early};
  }
  return std::nullopt;
}

// What the very late touches show, one by one.
struct Tally {
  // Beats: with a late touch across a seam, borne out on each side of it, and refuted on either.
  std::set<std::uint32_t> crossing;
  std::set<std::uint32_t> late_side;
  std::set<std::uint32_t> early_side;
  std::set<std::uint32_t> refuted;

  std::optional<Jump> closest;  // Of the jumps that are sheer.
  std::optional<Point> test;
  bool hinted = false;

  void Add(const SampledTouch& touch, bool beside_estimate, const Span& span, const Wall& wall,
           const Sample& sample) {
    const Touches touches = sample.touches;
    const std::vector<Jump> jumps = JumpsTo(touch, touches);
    if (jumps.empty()) return;
    const End late = Test(touch, *jumps.front().early, touches);
    if (late.standing == Standing::kRefuted ||
        FailedItsTests(jumps.front(), wall.Snap(touch.position), touches)) {
      refuted.insert(touch.beat);
      return;
    }
    const std::optional<Crossing> found = FindCrossing(jumps, span, touches);
    hinted = hinted || beside_estimate || found;
    if (!found) return;

    crossing.insert(touch.beat);
    const auto& [jump, early] = *found;
    if (late.standing == Standing::kBorneOut && early.standing == Standing::kBorneOut) {
      late_side.insert(touch.beat);
      AddEarlySide(jump, touches);
      if (IsNarrowed(jump, wall, sample)) {
        if (!jump.IsSteeperThan(kJumpMs, kSheerMsPerMm)) return;
        if (!closest || jump.gap_mm() < closest->gap_mm()) closest = jump;
      }
    }
    if (beside_estimate) test = NextTest(*found, late);
  }

  void AddEarlySide(const Jump& jump, Touches touches) {
    for (const SampledTouch& touch : touches) {
      if (early_side.contains(touch.beat)) continue;
      if (Distance(touch.position, jump.early->position) < kNeighbourMm &&
          IsLike(touch, *jump.early, *jump.late)) {
        const bool holds = Test(touch, *jump.late, touches).standing != Standing::kRefuted;
        (holds ? early_side : refuted).insert(touch.beat);
      }
    }
  }

  // Behind an end that is untested. Once both are borne out, between them until a jump is sheer,
  // and then on the side that has fewer beats.
  [[nodiscard]] Point NextTest(const Crossing& found, const End& late) const {
    const auto& [jump, early] = found;
    if (late.standing == Standing::kBorneOut) {
      const bool tested = early.standing == Standing::kBorneOut;
      if (tested && !closest) return jump.middle();
      if (!tested || early_side.size() < late_side.size()) {
        return jump.early->position + kTestStepMm * early.away;
      }
    }
    return jump.late->position + kTestStepMm * late.away;
  }

  // Of many electrodes at a seam, one or two always seem to lie on its wrong side. So a beat that
  // is borne out anywhere does not count as refuted.
  [[nodiscard]] std::size_t CountRefuted() const {
    return std::ranges::count_if(refuted, [&](std::uint32_t beat) {
      return !late_side.contains(beat) && !early_side.contains(beat);
    });
  }
};

}  // namespace

Seam FindSeam(const Sample& sample, const Wall& wall, Point estimate, bool proven_before) {
  const Touches touches = sample.touches;
  const Span span(touches);
  Tally tally;
  for (const SampledTouch& touch : touches) {
    tally.Add(touch, Distance(touch.position, estimate) < kBesideMm, span, wall, sample);
  }
  const std::size_t held = tally.late_side.size() + tally.early_side.size();
  const std::size_t refuted = tally.CountRefuted();
  const auto is_purer = [&](double share) {
    return held >= share * static_cast<double>(held + refuted);
  };
  const bool pure = is_purer(proven_before ? kStandingPurity : kLeastPurity);
  const std::size_t extra = sample.timeline.cycle_ms() > 0 ? 0 : std::min(refuted, kMostExtraBeats);
  const bool enough = std::min(tally.late_side.size(), tally.early_side.size()) >=
                      (proven_before ? kStandingBeats : kLeastBeats + extra);
  // Where early and late beats come and go at the same places, they are two rhythms.
  const bool rhythm = refuted >= kLeastRefuted && !is_purer(kStandingPurity);
  // A whole map has had all the touches that it will get.
  const bool settled = sample.whole_map && !tally.closest;
  return {.proven = pure && enough ? tally.closest : std::nullopt,
          .test = rhythm || settled ? std::nullopt : tally.test,
          .repeated = tally.crossing.size() > 1,
          .hinted = tally.hinted};
}

}  // namespace nexttouch::posterior
